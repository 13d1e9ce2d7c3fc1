// Installs and runs the corpus. A program is a folder with `before/`, `after/` and `cases.js`, which exports:
//
//   upgrades  { library: [its major version before, and after] }
//   cases     one for each problem. Two failures are the same problem if one fix cures both.
//     problem        the label (model-labelled). It never reaches the program.
//     before, after  the [command, input] that meets the problem in that version; `both` where they are equal.
//                    A problem with no `after` was fixed, and one with no `before` is new.
//     change         what the refactoring did to it
//     files          the content of the program's data/ folder
//     bundled        `after` runs as an esbuild bundle
//
// PORT_A, PORT_B and PORT_C in a program's environment are closed loopback ports, the same for both versions.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { build } from 'esbuild';

const here = import.meta.dirname;
const cleanEnv = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('FFDC_')));

export const packageRoot = resolve(process.env.FFDC_PACKAGE ?? join(here, '../../..'));

/** Runs a script without the caller's FFDC settings, and returns its standard output. */
export async function node(args, cwd, env = {}) {
  const options = { cwd, env: { ...cleanEnv, ...env }, timeout: 60_000 };
  return (await promisify(execFile)(process.execPath, args, options)).stdout;
}

async function closedPorts() {
  const servers = ['PORT_A', 'PORT_B', 'PORT_C'].map((name) => [name, createServer().listen(0, '127.0.0.1')]);
  await Promise.all(servers.map(([, server]) => once(server, 'listening')));
  const ports = Object.fromEntries(servers.map(([name, server]) => [name, String(server.address().port)]));
  await Promise.all(servers.map(([, server]) => once(server.close(), 'close')));
  return ports;
}

function write(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}

/** Copies each library under its real name, so that stacks look as they do after a real upgrade. */
function install(program, version, upgrades, root) {
  const copy = (from, ...to) => cpSync(from, join(root, ...to), { recursive: true });
  copy(join(program, version));
  write(join(root, 'package.json'), JSON.stringify({ name: basename(program), type: 'module' }));
  for (const part of ['package.json', 'dist']) copy(join(packageRoot, part), 'node_modules/ffdc', part);
  for (const [name, [before, after]] of Object.entries(upgrades)) {
    copy(join(here, 'node_modules', `${name}-v${{ before, after }[version]}`), 'node_modules', name);
  }
}

function bundle(root) {
  return build({
    absWorkingDir: root,
    entryPoints: ['main.js'],
    outfile: 'dist/app.js',
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['ffdc'],
    banner: { js: "const require = process.getBuiltinModule('module').createRequire(import.meta.url);" },
  });
}

/** The key of the one incident in a store. */
function keyIn(store, problem) {
  const names = readdirSync(store).filter((name) => name.startsWith('incident_'));
  if (names.length !== 1) throw new Error(`${problem} left ${names.length} incidents, not 1`);
  const { id, key, message } = JSON.parse(readFileSync(join(store, names[0]), 'utf8'));
  return { id, key, message };
}

/** Runs each case in a process and a store of its own. Returns the labelled failures of each version. */
export async function record(program, temp) {
  const { upgrades, cases } = await import(pathToFileURL(join(program, 'cases.js')));
  const roots = { before: join(temp, 'srv', basename(program)), after: join(temp, 'opt/releases/2/app') };
  // The libraries' own dependencies resolve through this link.
  symlinkSync(join(here, 'node_modules'), join(temp, 'node_modules'), 'junction');
  for (const [version, root] of Object.entries(roots)) install(program, version, upgrades, root);
  await bundle(roots.after);

  const ports = await closedPorts();
  const failures = { before: [], after: [] };
  for (const [version, root] of Object.entries(roots)) {
    for (const [index, { problem, change, files = {}, bundled, both, [version]: call = both }] of cases.entries()) {
      if (!call) continue;
      rmSync(join(root, 'data'), { recursive: true, force: true });
      mkdirSync(join(root, 'data'));
      for (const [name, text] of Object.entries(files)) write(join(root, 'data', name), text);
      const store = join(temp, 'stores', `${version}-${index}`);
      const main = bundled && version === 'after' ? 'dist/app.js' : 'main.js';
      await node([main, call[0], JSON.stringify(call[1])], root, { ...ports, FFDC_LOG: `${store}/` });
      failures[version].push({ problem, change, store, ...keyIn(store, problem) });
    }
  }
  return failures;
}
