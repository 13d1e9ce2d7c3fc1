import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { application, folder, jsonLines } from '../support/files.js';
import { errorWithStack, recording, spelled } from '../support/library.js';
import { cli, node } from '../support/processes.js';

function excerptOf(text, line = 1, options = {}) {
  const root = folder({ 'a.js': text });
  return recording({ sourceLines: 2, app: { root }, ...options }).log(errorWithStack([`f (${root}/a.js:${line}:1)`]))
    .error.frames[0].source;
}

test('an application frame has the lines around it, as many as sourceLines says', () => {
  const text = 'a\r\nb\r\nc\r\nd\r\ne\r\nf\r\n';
  expect(excerptOf(text, 4)).toEqual({ line: 4, firstLine: 2, lines: ['b', 'c', 'd', 'e', 'f'] });
  expect(excerptOf(text, 1, { sourceLines: 1 })).toEqual({ line: 1, firstLine: 1, lines: ['a', 'b'] });
  expect([excerptOf(text, 4, { sourceLines: 0 }), excerptOf(text, 99), excerptOf('x'.repeat(5000))]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect(spelled(excerptOf('x'.repeat(500)).lines[0])).toBe(`${'x'.repeat(200)}<cut>`);
});

test.each([
  ["const password = 'two words';", "const password = '#';"],
  ["process.env.DB_PASSWORD ?? 'S3CRET'", "process.env.DB_PASSWORD ?? '#'"],
  ["headers.set('x-api-key', 'S3CRET');", "headers.set('x-api-key', '#');"],
  ['jwt.verify(token, "S3CRET");', 'jwt.verify(token, "#");'],
  ["connect('db://u:S3CRET@h', { pin: 1234, port: 5432 });", "connect('db://u:#@h', { pin: #, port: 5432 });"],
  ["const apiKey =\n  'S3CRET';", "const apiKey =\n  '#';"],
  ['run(); // password: S3CRET', 'run(); // password: #'],
  ['const token = await fetchToken(user);', 'const token = await fetchToken(user);'],
  ["if (!password) throw new Error('Invalid password');", "if (!password) throw new Error('Invalid password');"],
])('source %j is masked as code', (text, expected) => {
  expect(excerptOf(text).lines.map(spelled).join('\n').replaceAll('<redacted>', '#')).toBe(expected);
});

test("only the application's own source files are opened", () => {
  const outside = folder({ 'root/.env': 'A=1', 'root/node_modules/x/a.js': 'a', 'other.js': 'b' });
  const root = join(outside, 'root');
  const places = [`${root}/.env`, `${root}/node_modules/x/a.js`, `${outside}/other.js`, `${root}/../other.js`];
  const { log } = recording({ sourceLines: 2, app: { root } });
  expect(places.map((place) => log(errorWithStack([`f (${place}:1:1)`])).error.frames[0].source)).toEqual(
    Array(4).fill(undefined),
  );
});

test.each([
  ['a map file', true, [], false],
  ['an inline map, with the sources gone', 'inline', [], true],
  ['--enable-source-maps', true, ['--enable-source-maps'], false],
  ['--enable-source-maps, with the sources gone', true, ['--enable-source-maps'], true],
])('the original source is shown through %s', async (_, sourcemap, flags, isGone) => {
  const cwd = application({
    'src/main.ts': `import { ffdc } from 'ffdc';\ninterface Order {\n  id: number;\n}\nconst order: Order = { id: 1 };\nffdc.capture(new Error('typed') as Error, order);\n`,
  });
  buildSync({ entryPoints: ['src/main.ts'], outfile: 'build/main.js', sourcemap, absWorkingDir: cwd });
  if (isGone) rmSync(join(cwd, 'src'), { recursive: true });
  const { err } = await node([...flags, 'build/main.js'], { cwd });
  const [frame] = jsonLines(err)[0].error.frames;
  expect([frame.source.file ?? frame.file, frame.source.line]).toEqual(['src/main.ts', 6]);
  expect((await cli(['show', 'Error', '-s', '-'], { input: err })).out).toMatch(
    / {3}5 │ const order: Order.*\n +> 6 │ ffdc.capture/,
  );
});
