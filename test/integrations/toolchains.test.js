// @module-tag slow
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { application, folder, ROOT } from '../support/files.js';
import { entries, node, shown } from '../support/processes.js';

const env = { FFDC_LOG: 'ffdc/' };
const FAIL = `function load() {
  try { readFileSync('/no/such/file'); } catch (error) { ffdc.capture(error, new Map([['token', 'abc']]), new URL('http://a/')); }
}`;
const SPEC = `${FAIL}
test('captures', () => {
  load();
  load();
  ffdc.flush();
  expect(ffdc.summary()).toHaveLength(1);
});`;
const IMPORTS = "import { readFileSync } from 'node:fs'; import { ffdc } from 'ffdc';";

async function expectCaptured(cwd, key) {
  const store = join(cwd, 'ffdc');
  expect(await entries(store)).toMatchObject([{ key: expect.stringMatching(key), count: 2 }]);
  const [{ error, context }] = await shown(store, 'ENOENT');
  expect([error.fields.syscall, ...context.map(({ type }) => type)]).toEqual(['open', 'map', 'url']);
  return error.frames.find(({ app }) => app);
}

test('under Jest, with fake timers too', async () => {
  const cwd = application({
    'package.json': { name: 'shop', jest: { fakeTimers: { enableGlobally: true }, transform: {} } },
    'a.test.js': `const { readFileSync } = require('node:fs'); const { ffdc } = require('ffdc');${SPEC}`,
  });
  const { status, err } = await node([join(ROOT, 'node_modules/jest/bin/jest.js'), '--cacheDirectory', folder()], {
    cwd,
    env,
  });
  expect(status, err).toBe(0);
  await expectCaptured(cwd, /^a\.test\.js#load:2:Error\[ENOENT\]$/);
});

test('under Vitest', async () => {
  const cwd = application({ 'a.test.js': `${IMPORTS}${SPEC}` });
  const { status, out } = await node([join(ROOT, 'node_modules/vitest/vitest.mjs'), 'run', '--globals'], { cwd, env });
  expect(status, out).toBe(0);
  await expectCaptured(cwd, /^a\.test\.js#load:2:Error\[ENOENT\]$/);
});

test('under tsx, with the TypeScript source', async () => {
  const cwd = application({ 'main.ts': `${IMPORTS}\ntype Never = never;\n${FAIL}\nload(); load();` }, ['tsx']);
  expect(await node(['--import', 'tsx', 'main.ts'], { cwd, env })).toMatchObject({ status: 0 });
  const { source } = await expectCaptured(cwd, /^main\.ts#load:4:Error\[ENOENT\]$/);
  expect(source.lines[0]).toBe('type Never = never;');
});

test.each([
  ['esm', 'main.mjs'],
  ['cjs', 'main.cjs'],
])('in a minified %s bundle, with no node_modules', async (format, name) => {
  const [source, cwd] = [
    application({ 'main.js': `import 'ffdc/register'; ${IMPORTS}${FAIL}\nload(); load();` }),
    folder(),
  ];
  const { warnings } = buildSync({
    entryPoints: ['main.js'],
    absWorkingDir: source,
    outfile: join(cwd, name),
    bundle: true,
    minify: true,
    platform: 'node',
    format,
    logLevel: 'silent',
  });
  expect([warnings, await node([name], { cwd, env })]).toMatchObject([[], { status: 0, err: '' }]);
  await expectCaptured(cwd, /^main\.[cm]js#.*:Error\[ENOENT\]$/);
});
