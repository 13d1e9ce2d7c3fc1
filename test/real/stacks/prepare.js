// Copies an application of `apps/` to a folder, and builds it. To try one by hand:
//   node test/real/stacks/prepare.js nuxt /tmp/nuxt
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const HERE = import.meta.dirname;

export const ENV = {
  NODE_ENV: 'production',
  HOST: '127.0.0.1',
  NUXT_TELEMETRY_DISABLED: '1',
  ASTRO_TELEMETRY_DISABLED: '1',
  ASTRO_DISABLE_UPDATE_CHECK: 'true',
  DO_NOT_TRACK: '1',
  npm_config_update_notifier: 'false',
};

const run = (cwd, command, ...args) => promisify(execFile)(command, args, { cwd, env: { ...process.env, ...ENV } });
const tool = (name) => (cwd) => run(cwd, process.execPath, join(HERE, 'node_modules/.bin', name), 'build');
const bundle = (options) => (cwd) =>
  build({
    absWorkingDir: cwd,
    entryPoints: ['main.js'],
    outfile: 'dist/main.cjs',
    bundle: true,
    platform: 'node',
    ...options,
  });

/** How to build each application that needs it, and the arguments of `node` that then start it. */
const BUILDS = {
  'express-bundle': [bundle(), 'dist/main.cjs'],
  'h3-bundle': [bundle(), 'dist/main.cjs'],
  job: [bundle({ minify: true, sourcemap: true }), 'dist/main.cjs'],
  nuxt: [tool('nuxt'), '.output/server/index.mjs'],
  sveltekit: [tool('vite'), 'build/index.js'],
  astro: [tool('astro'), 'dist/server/entry.mjs'],
  'react-router': [tool('react-router'), 'node_modules/@react-router/serve/bin.js', 'build/server/index.js'],
  workspace: [(cwd) => run(cwd, 'npm', 'install', '--offline', '--no-audit', '--no-fund'), 'apps/api/main.js'],
};

/** Resolves to the arguments of `node` that start the application in `cwd`. */
export async function prepare(name, cwd, options = {}) {
  cpSync(join(HERE, 'apps', name), cwd, { recursive: true });
  if (!existsSync(join(cwd, 'package.json'))) install(cwd, options);
  const [make, ...args] = BUILDS[name] ?? [undefined, 'main.js'];
  await make?.(cwd);
  return args;
}

/** Links each package by itself, since builds write their caches into `node_modules`. */
function install(cwd, options) {
  const manifest = JSON.parse(readFileSync(join(HERE, 'package.json'), 'utf8'));
  writeFileSync(join(cwd, 'package.json'), JSON.stringify({ ...manifest, name: 'shop', ffdc: { options } }));
  cpSync(join(HERE, 'apps/shop.js'), join(cwd, 'shop.js'));
  mkdirSync(join(cwd, 'node_modules'));
  for (const name of readdirSync(join(HERE, 'node_modules')))
    if (!name.startsWith('.')) symlinkSync(join(HERE, 'node_modules', name), join(cwd, 'node_modules', name));
}

if (process.argv[1] === import.meta.filename) {
  const [name, cwd] = [process.argv[2], resolve(process.argv[3])];
  const args = await prepare(name, cwd);
  console.log(`cd ${cwd} && NODE_ENV=production HOST=127.0.0.1 PORT=3000 ffdc run --auto -- node ${args.join(' ')}`);
}
