import { expect, test } from 'vitest';
import { application } from '../support/files.js';
import { cli, node } from '../support/processes.js';

const manifest = (name, version, more) => ({ [`node_modules/${name}/package.json`]: { name, version, ...more } });

/** What `ffdc status` says of the packages, after a process has imported these. */
async function statusAfter(names, files, flags = []) {
  const cwd = application({ ...files, 'main.js': names.map((name) => `import '${name}';`).join('\n') });
  const env = { FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'console,locals,catches,hangs,calls,stalls,deaths' };
  expect(await node([...flags, '--import', 'ffdc/auto', 'main.js'], { cwd, env })).toMatchObject({
    status: 0,
    err: '',
  });
  const [{ watching, left }] = JSON.parse((await cli(['status', '--json'], { cwd })).out).writers;
  return { watching, left: Object.fromEntries(left.map(({ what, reason }) => [what, reason])) };
}

test('status names each unknown version that is loaded, whatever files it has', async () => {
  const versions = { express: '4.5.1', winston: '2.4.7', '@hapi/hapi': '20.1.1', consola: '3.1.0', hono: '6.0.0' };
  const files = { ...manifest('koa', '1.0.0') };
  for (const [name, version] of Object.entries(versions)) {
    const type = ['consola', 'hono'].includes(name) ? 'module' : 'commonjs';
    Object.assign(files, manifest(name, version, { type, main: 'any.js' }), { [`node_modules/${name}/any.js`]: '' });
  }
  expect(await statusAfter(Object.keys(versions), files)).toEqual({
    watching: [],
    left: {
      'express 4.5.1': 'the known versions are 4, 5, from 4.6.0 on',
      'winston 2.4.7': 'the known versions are 3, from 3.1.0 on',
      '@hapi/hapi 20.1.1': 'the known versions are 20, 21, from 20.1.2 on',
      'consola 3.1.0': 'the known versions are 3, from 3.2.0 on',
      'hono 6.0.0': 'the known versions are 4, 5',
    },
  });
});

test('a package is not called watched if one of its hooks does not fit', async () => {
  const files = {
    ...manifest('express', '4.10.0', { main: 'lib/express.js' }),
    'node_modules/express/lib/express.js': "require('./router/layer.js');",
    'node_modules/express/lib/router/layer.js': 'module.exports = class {};',
  };
  expect(await statusAfter(['express'], files)).toEqual({
    watching: [],
    left: { 'express 4.10.0': 'it has no method handle_error' },
  });
});

test('status names a package without a package.json', async () => {
  const { left } = await statusAfter(['koa/lib/application.js'], { 'node_modules/koa/lib/application.js': '' });
  expect(left).toEqual({ koa: 'its package.json cannot be read' });
});

test('status names the option that keeps ES modules from being watched', async () => {
  const { left } = await statusAfter([], {}, ['--trace-require-module=all']);
  expect(left).toEqual({ 'packages that are ES modules': 'Node.js runs with --trace-require-module' });
});
