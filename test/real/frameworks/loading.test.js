import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, ROOT, read } from '../../support/files.js';
import { CLI, node } from '../../support/processes.js';
import { countsIn, PRELOAD, serve } from '../../support/services.js';
import { expectShop, expressApp, installed } from './apps.js';

const NODE = Number.parseInt(process.versions.node, 10);
const underAuto = (args, options) =>
  node([CLI, 'run', '--auto', '--without', 'stalls', '--', process.execPath, ...args], options);

const MAIN = `import { Hono } from 'hono';
  import { createConsola } from 'consola';
  import { serve } from '@hono/node-server';
  import { get } from 'node:http';
  createConsola({ reporters: [] }).error(new RangeError('no slot'));
  const { fetch } = new Hono().get('/orders/:id', () => null.total).onError((error, c) => c.text('sorry', 500));
  const server = serve({ fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) =>
    get({ host: '127.0.0.1', port, path: '/orders/7', agent: false }, (response) => {
      console.log(response.resume().statusCode, globalThis.changed?.sort().join());
      server.close();
    }));`;
const PACKAGES = ['hono', 'consola', '@hono/node-server'];
const COUNTS = { 'main.js:RangeError': 1, 'GET /orders/:id:main.js:TypeError': 1 };

/** Preloads whose load hook adds a statement to the files that ffdc hooks. `NAME` in it is the package's name. */
function loadHooks(statement) {
  const change = `(url, loaded) => {
    const [, name] = /(hono|consola).dist.(?:hono.js|core.mjs)$/.exec(url) ?? [];
    return name ? { ...loaded, source: loaded.source + ${JSON.stringify(`\n${statement}`)}.replace('NAME', name) } : loaded;
  }`;
  return {
    'hooks.js': `export const load = async (url, context, next) => (${change})(url, await next(url, context));`,
    'register.js': "import { register } from 'node:module'; register('./hooks.js', import.meta.url);",
    'registerHooks.js': `import { registerHooks } from 'node:module';
      registerHooks({ load: (url, context, next) => (${change})(url, next(url, context)) });`,
  };
}

test.each(NODE > 20 ? ['register', 'registerHooks'] : ['register'])(
  'a load hook from module.%s changes Hono and consola, and both are watched',
  async (way) => {
    const cwd = installed({ 'main.js': MAIN, ...loadHooks("(globalThis.changed ??= []).push('NAME');") }, PACKAGES);
    const { status, out } = await underAuto(['--import', `./${way}.js`, 'main.js'], { cwd });
    expect([status, out, await countsIn(join(cwd, 'ffdc'))]).toEqual([0, '500 consola,hono\n', COUNTS]);
  },
);

test.each([
  ['throws', "throw new RangeError('NAME is broken');", 'hono is broken\n'],
  ['awaits', 'await new Promise(setImmediate);', 'function\n'],
])('a hooked module that %s is imported as without ffdc', async (_, statement, out) => {
  const main = "console.log(await import('hono').then(({ Hono }) => typeof Hono, ({ message }) => message));";
  const cwd = installed({ 'main.js': main, ...loadHooks(statement) }, PACKAGES);
  expect(await underAuto(['--import', './register.js', 'main.js'], { cwd })).toMatchObject({ status: 0, out });
});

test('no package is loaded that the application does not load', async () => {
  const files = { 'main.js': 'setImmediate(() => console.log(globalThis.changed));' };
  const cwd = installed({ ...files, ...loadHooks("globalThis.changed = 'NAME';") }, [...PACKAGES, '@apollo/server']);
  const args = ['--import', './register.js', '--import', PRELOAD, 'main.js'];
  expect(await node(args, { cwd, env: { FFDC_LOG: 'ffdc/' } })).toMatchObject({ status: 0, out: 'undefined\n' });
});

test.each([
  ['by an earlier preload', MAIN, ['--import', 'hono', '--import', 'consola', '--import', PRELOAD, 'main.js']],
  ['together with ffdc/auto', `import '${PRELOAD}'; ${MAIN}`, ['main.js']],
  ['through tsx', MAIN, ['--import', PRELOAD, '--import', join(ROOT, 'node_modules/tsx/dist/loader.mjs'), 'main.js']],
])('ES modules that are imported %s are watched', async (_, main, args) => {
  const cwd = installed({ 'main.js': main }, PACKAGES);
  await node(args, { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect(await countsIn(join(cwd, 'ffdc'))).toEqual(COUNTS);
});

test('Express under Yarn’s Plug’n’Play', async () => {
  const modules = join(import.meta.dirname, 'node_modules');
  const resolutions = {};
  // Yarn takes each package from the folder that npm has installed it in, and so needs no registry.
  function resolveDependencies(name, path) {
    for (const dependency of Object.keys(JSON.parse(read(path, 'package.json')).dependencies ?? {})) {
      const found = [join(path, 'node_modules', dependency), join(modules, dependency)].find(existsSync);
      resolutions[`${name}/${dependency}`] = `file:${found}`;
      resolveDependencies(dependency, found);
    }
  }
  resolveDependencies('express', join(modules, 'express'));
  const cwd = folder({
    'package.json': { name: 'shop', type: 'module', dependencies: { express: `file:${modules}/express` }, resolutions },
    'yarn.lock': '',
    '.yarnrc.yml': `{ enableTelemetry: false, enableNetwork: false, enableImmutableInstalls: false,
      enableGlobalCache: false, globalFolder: .yarn/global, pnpEnableEsmLoader: true }`,
    'main.js': expressApp('express').replace("import bodyParser from 'body-parser';", 'const bodyParser = express;'),
  });
  const yarn = join(modules, '@yarnpkg/cli-dist/bin/yarn.js');
  expect(await node([yarn, 'install'], { cwd })).toMatchObject({ status: 0 });
  await expectShop(await serve(cwd, { command: [process.execPath, yarn, 'node', 'main.js'] }), {
    watches: 'express 5',
  });
});
