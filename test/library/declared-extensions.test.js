import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, jsonLines, ROOT, read } from '../support/files.js';
import { node } from '../support/processes.js';

const manifest = (extensions, more) => ({ name: 'shop', type: 'module', ffdc: { extensions }, ...more });
const collector = (name) => `[{ name: '${name}', frames: ['*'], collect: () => [1] }]`;
const MAIN = `import { ffdc } from 'ffdc';
  const names = [];
  ffdc.registerForwarder({ name: 'test', forward: ({ collected = [] }) => names.push(collected.map(({ name }) => name)) });
  const unload = await ffdc.loadExtensions();
  await ffdc.loadExtensions();
  ffdc.log(new Error('x'), null, 'S', 'loaded');
  await unload();
  ffdc.log(new Error('x'), null, 'S', 'unloaded');
  console.log(JSON.stringify(names));`;
const run = (files) => {
  const cwd = application({ 'main.js': MAIN, ...files });
  return node([join(cwd, 'main.js')], { cwd: '/', env: { FFDC_LOG: `${cwd}/ffdc/` } });
};

test('modules and packages of every kind load once, and unload', async () => {
  const { out, err } = await run({
    'package.json': manifest([
      './esm.js',
      './common.cjs',
      './waits.js',
      './active.js',
      'plain',
      'only-import',
      'declares',
    ]),
    'esm.js': `export default { collectors: ${collector('esm')} };`,
    'common.cjs': `module.exports = { collectors: ${collector('common')} };`,
    'waits.js': `await 0; export const collectors = ${collector('waits')};`,
    'active.js': `export async function activate(ffdc) { await 0; ffdc.registerCollector(${collector('active')}[0]); }
      export async function deactivate() { await 0; console.log('deactivated'); }`,
    'node_modules/plain/package.json': { name: 'plain' },
    'node_modules/plain/index.js': `exports.collectors = ${collector('plain')};`,
    'node_modules/only-import/package.json': { type: 'module', exports: { '.': { import: './x.js' } } },
    'node_modules/only-import/x.js': `export const collectors = ${collector('only-import')};`,
    'node_modules/declares/package.json': manifest(['./own.js', 'plain', 'declares-back']),
    'node_modules/declares/index.js': "console.log('main module ran');",
    'node_modules/declares/own.js': `export const collectors = ${collector('declares')};`,
    'node_modules/declares-back/package.json': manifest(['declares']),
    'node_modules/unlisted/package.json': manifest(['./index.js']),
    'node_modules/unlisted/index.js': "console.log('unlisted ran');",
  });
  expect(err).toBe('');
  expect(out).toBe(
    `deactivated\n${JSON.stringify([['esm', 'common', 'waits', 'active', 'plain', 'only-import', 'declares'], []])}\n`,
  );
});

test('each bad entry is named and leaves nothing behind, and the others load', async () => {
  const bad = ['./missing.js', 'no-such-package', './throws.js', './empty.js', './half.js', 7];
  const { status, out, err } = await run({
    'package.json': manifest([...bad, './good.js']),
    'throws.js': "throw new Error('at load');",
    'empty.js': 'export const other = 1;',
    'half.js': `export const collectors = ${collector('half')}; export const forwarders = [{ name: 'f' }];`,
    'good.js': `export const collectors = ${collector('good')};`,
  });
  expect({ status, out }).toEqual({ status: 0, out: '[["good"],[]]\n' });
  for (const entry of bad) expect(err).toContain(`ffdc: Cannot load extension ${JSON.stringify(entry)}, listed in `);
  expect(err).toMatch(/at load\n.*must export at least one of/);
});

test('a list of the wrong form is explained', async () => {
  expect((await run({ 'package.json': manifest('./a.js') })).err).toContain(
    '"ffdc": { "extensions": ["./module.js", "a-package"] }',
  );
});

test('the worked examples all take effect', async () => {
  const cwd = application({
    'main.js': `import { ffdc } from 'ffdc';
      import { stored } from './provider.js';
      const unload = await ffdc.loadExtensions();
      class Cart { customer = { id: 7 }; lines = ['tea']; }
      class Orders { place() { ffdc.capture(new Error('x'), new Cart()); } }
      new Orders().place();
      await unload();
      console.log(JSON.stringify(stored));`,
  });
  cpSync(join(ROOT, 'fixtures/extensions'), cwd, { recursive: true });
  const { out, err } = await node(['main.js'], { cwd });
  expect(err).toBe('');
  expect(JSON.parse(out)).toMatchObject({
    incidents: [
      { context: [{ fields: { customer: 7, lines: { items: ['tea'] } } }], collected: [{ name: 'open resources' }] },
    ],
    entries: [{ count: 1 }],
  });
  expect(jsonLines(read(cwd, 'alerts.txt'))).toEqual([{ key: 'main.js#Orders.place:5:Error', location: 'memory:1' }]);
});
