import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, ROOT, read, write } from './support/files.js';
import { node, start, until } from './support/processes.js';

const SLOW = 600_000;
const ENTRY_POINTS = Object.keys(JSON.parse(read(ROOT, 'package.json')).exports)
  .filter((name) => !name.endsWith('.json'))
  .map((name) => `ffdc${name.slice(1)}`);

async function run(cwd, command, ...args) {
  // What `npm test` sets for this project would steer an npm that works on another.
  const env = Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(?:config_(?:local_)?prefix|package_|lifecycle_)/.test(name))
      .map((name) => [name, undefined]),
  );
  const { status, out, err } = await start(command, args, { cwd, env }).done;
  expect(status, out + err).toBe(0);
  return out;
}

/** The project's files, without what is built or installed. Packing there leaves alone the build that other tests use. */
function sources() {
  const copy = folder();
  for (const name of [
    'package.json',
    'package-lock.json',
    ...readdirSync(ROOT).filter((name) => name.startsWith('tsconfig')),
    'build.config.js',
    'README.md',
    'LICENSE',
    '.gitignore',
    'bin',
    'src',
    'docs',
  ]) {
    cpSync(join(ROOT, name), join(copy, name), { recursive: true });
  }
  return copy;
}

async function installed(what) {
  const cwd = folder({ 'package.json': { name: 'consumer', version: '1.0.0' } });
  await run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', what);
  return cwd;
}

async function expectMainJob(cwd, name, load) {
  const store = `${name}-store/`;
  write(cwd, {
    [name]: `${load}
      const fail = (times) => { for (let i = 0; i < times; i++) ffdc.log(new Error('boom'), null, 'S', 'p'); ffdc.flush(); console.log(times); };
      fail(10000);
      process.stdin.on('end', () => fail(1)).resume();`,
  });
  const ffdc = (...args) => run(cwd, join(cwd, 'node_modules/.bin/ffdc'), ...args, '-s', store);
  const app = start(process.execPath, [name], { cwd, env: { FFDC_LOG: store }, input: null });
  await until(() => expect(app.out).toBe('10000\n'));
  expect(await ffdc('unblock', 'S:p')).toContain('1 running process applied');
  app.child.stdin.end();
  await app.done;
  expect(JSON.parse(await ffdc('summary', '--json')).entries).toMatchObject([
    { count: 10_001, incidents: { length: 2 } },
  ]);
  expect(await ffdc('show', 'S:p')).toContain('consumer 1.0.0');
}

/** The shop lies outside the folder in which the package is installed, and does not depend on it. */
async function expectUnchangedServiceExplained(cwd) {
  const shop = folder();
  cpSync(join(ROOT, 'fixtures/demo/shop'), shop, { recursive: true });
  symlinkSync(join(ROOT, 'node_modules'), join(shop, 'node_modules'));
  const ffdc = join(cwd, 'node_modules/.bin/ffdc');
  const app = start(ffdc, ['run', '--auto', '--', 'node', 'server.js'], { cwd: shop, env: { PORT: '0' } });
  const { port } = await until(() => JSON.parse(app.out));
  const response = await fetch(`http://127.0.0.1:${port}/quotes`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ parcel: { country: 'UK', kilos: 2 } }),
  });
  expect(response.status).toBe(500);
  await until(async () => expect(await run(shop, ffdc, 'show', 'quotes')).toMatch(/rate\W+undefined/));
  expect(await run(shop, ffdc, 'report')).toMatch(/^<!doctype html>/i);
  await app.stop('SIGTERM');
}

test('the packed package passes the linters and does the main job from ESM and CommonJS', {
  timeout: SLOW,
}, async () => {
  const copy = sources();
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  await run(copy, 'npm', 'pack');
  const tarball = join(
    copy,
    readdirSync(copy).find((name) => name.endsWith('.tgz')),
  );
  await run(copy, join(ROOT, 'node_modules/.bin/publint'), 'run', tarball, '--strict');
  await run(copy, join(ROOT, 'node_modules/.bin/attw'), tarball, '--no-definitely-typed');

  const cwd = await installed(tarball);
  expect(
    ['pino', 'express', 'typescript', '@sentry', '@opentelemetry'].filter((name) =>
      existsSync(join(cwd, 'node_modules', name)),
    ),
  ).toEqual([]);
  await expectMainJob(cwd, 'main.mjs', "import { ffdc } from 'ffdc';");
  await expectMainJob(cwd, 'main.cjs', "const { ffdc } = require('ffdc');");
  await expectUnchangedServiceExplained(cwd);

  const list = (load) =>
    `for (const name of ${JSON.stringify(ENTRY_POINTS)}) console.log(name, Object.keys(${load}(name)).sort().join(' '))`;
  const surface = `ffdc createFfdc ffdc ffdcOmit formatTo omitFields
ffdc/register 
ffdc/auto 
ffdc/express captureErrors requestContext
ffdc/fastify capturePlugin
ffdc/pino captureHooks
ffdc/winston captureLogger
ffdc/otel forwardToOtel
ffdc/known knownProblemForwarder
`;
  expect((await node(['-e', list('require')], { cwd })).out).toBe(surface);
  expect((await node(['--input-type=module', '-e', list('await import')], { cwd })).out).toBe(surface);
});

test('installing from a git URL builds the package', { timeout: SLOW }, async () => {
  const repository = sources();
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgsign=false', 'commit', '-m', 'test'],
  ]) {
    execFileSync('git', args, { cwd: repository, stdio: 'ignore' });
  }
  await expectMainJob(await installed(`git+file://${repository}`), 'main.mjs', "import { ffdc } from 'ffdc';");
});
