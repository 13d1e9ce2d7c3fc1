import { existsSync, readdirSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { createFfdc } from 'ffdc';
import { expect, test } from 'vitest';
import { application, folder, incidentFiles, jsonLines, ROOT, read } from '../support/files.js';
import { storing } from '../support/library.js';
import { cli, counts, node, script, service, until } from '../support/processes.js';

const TWICE = "for (let i = 0; i < 2; i++) ffdc.log(new Error('boom'), null, 'S', 'p');";
const modeOf = (...parts) => statSync(join(...parts)).mode & 0o777;

test.each([
  [undefined, 'err'],
  ['StdErr', 'err'],
  ['System.err', 'err'],
  ['STDOUT', 'out'],
  ['system.out', 'out'],
  ['/dev/stdout', 'out'],
])('FFDC_LOG=%s writes JSON Lines that read as a store', async (log, stream) => {
  const result = await script(TWICE, { FFDC_LOG: log });
  expect(result[stream === 'out' ? 'err' : 'out']).toBe('');
  expect(await counts(join(folder({ log: result[stream] }), 'log'))).toEqual({ p: 2 });
});

test('FFDC_FORMAT=text gives the incident and a report, and the option beats it', async () => {
  const { err } = await script(TWICE, { FFDC_FORMAT: 'text' });
  expect(err).toMatch(/^FFDC incident\nError: boom\n[\s\S]*\nFFDC summary[^\n]*2 occurrences/);
  expect(
    jsonLines((await script(`ffdc.configure({ format: 'json' }); ${TWICE}`, { FFDC_FORMAT: 'text' })).err)[0].kind,
  ).toBe('incident');
  expect((await script(TWICE, { FFDC_FORMAT: 'xml' })).err).toMatch(
    /^ffdc: FFDC_FORMAT must be text or json.*\n\{"ffdc"/,
  );
});

test('suppress discards everything, until another destination is chosen', async () => {
  const code = `${TWICE} console.log(ffdc.guard(new Error('x'), null, 'S', 'q').isLoggable(), ffdc.summary().length);
    ffdc.configure({ log: 'stdout' }); ${TWICE}`;
  const { out, err } = await script(code, { FFDC_LOG: 'Suppress' });
  expect(err).toBe('');
  expect(out).toMatch(/^false 0\n\{"ffdc":1,"kind":"incident"/);
});

test('a path is a directory if it is one or ends in a slash, and otherwise a file that keeps what it holds', async () => {
  const root = folder({ 'existing/other.txt': '', 'app.log': 'earlier text' });
  for (const name of ['existing', 'new/deep/', 'back\\', 'app.log', 'logs/new.jsonl'])
    await script(TWICE, { FFDC_LOG: `${root}/${name}` });
  for (const name of ['existing', 'new/deep', 'back']) expect(incidentFiles(join(root, name))).toHaveLength(1);
  for (const name of ['app.log', 'logs/new.jsonl']) expect(await counts(join(root, name))).toEqual({ p: 2 });
  expect(read(root, 'app.log')).toMatch(/^earlier text\n\{"ffdc":1/);
});

test('the incident is on disk when log returns, indented, private, and named without user text', () => {
  const { ffdc, store } = storing({ app: { name: 'shop', version: '2.0.0' } });
  ffdc.log(new Error('x'), null, '../../evil', 'a/b');
  const [name] = incidentFiles(store);
  expect(name).toMatch(/^incident_\d{8}T\d{6}\.\d{3}Z_[0-9a-f]{12}_[0-9a-f]{16}-1\.json$/);
  expect(read(store, name)).toMatch(/^\{\n {2}"ffdc": 1,\n {2}"kind": "incident"/);
  expect(JSON.parse(read(store, name)).process).toMatchObject({
    host: hostname(),
    pid: process.pid,
    thread: 0,
    node: process.versions.node,
    platform: `${process.platform}-${process.arch}`,
    uptime: expect.any(Number),
    memory: { rss: expect.any(Number) },
    app: { name: 'shop', version: '2.0.0' },
  });
  expect([modeOf(store), modeOf(store, 'writers'), modeOf(store, name), modeOf(store, 'summary.txt')]).toEqual([
    0o700, 0o700, 0o600, 0o600,
  ]);
});

test('option mode holds whatever the umask, and durable syncs', async () => {
  const root = folder();
  const code = (durable) => `process.umask(0o077);
    let syncs = 0;
    const { fsyncSync } = fs;
    fs.fsyncSync = (fd) => (syncs++, fsyncSync(fd));
    (await import('node:module')).syncBuiltinESMExports();
    for (const log of ['${root}/d/', '${root}/f']) {
      const own = createFfdc({ log, mode: 0o660, durable: ${durable} });
      syncs = 0;
      own.log(new Error('x'), null, 'S', 'p');
      console.log(syncs > 0);
    }`;
  expect((await script(code(false))).out).toBe('false\nfalse\n');
  expect((await script(code(true))).out).toBe('true\ntrue\n');
  expect([modeOf(root, 'd'), modeOf(root, 'd/summary.txt'), modeOf(root, 'f')]).toEqual([0o770, 0o660, 0o660]);
});

test('summary.txt is refreshed by repeats alone, and shows control characters as escapes', async () => {
  const store = `${folder()}/`;
  const app = await service({ FFDC_LOG: store });
  await app.call("fail('a\\x1b[2J')");
  await until(() =>
    expect(read(store, 'summary.txt')).toMatch(
      /^ +1 {2}\w{12} .* Orders\.place:a\\u001b\[2J:Error\n +boom\n +incident_/m,
    ),
  );
  await app.call("fail('a\\x1b[2J', 41)");
  await until(() => expect(read(store, 'summary.txt')).toMatch(/^ +42 {2}/m));
});

test('importing does no I/O, and logging keeps no process alive', async () => {
  const store = join(folder(), 'ffdc/');
  const watch = `const fs = require('node:fs');
    const calls = [];
    for (const name of Object.keys(fs).filter((name) => name.endsWith('Sync'))) {
      const original = fs[name];
      fs[name] = Object.assign((...args) => (new Error().stack.split('\\n')[2].includes('dist/cjs') && calls.push(name), original(...args)), original);
    }
    const { ffdc } = require('ffdc');
    console.log(calls.length, process.listenerCount('exit'), fs.existsSync(process.env.FFDC_LOG));
    ffdc.capture(new Error('x'));
    console.log(calls.length > 0);`;
  expect(await node(['-e', watch], { cwd: ROOT, env: { FFDC_LOG: store } })).toMatchObject({
    status: 0,
    out: '0 0 false\ntrue\n',
  });
});

test('a copy loaded by require and one loaded by import share one table and one configuration', async () => {
  const cwd = application({
    'main.js': `import { createRequire } from 'node:module';
      import * as esm from 'ffdc';
      const cjs = createRequire(import.meta.url)('ffdc');
      cjs.ffdc.configure({ log: './store/' });
      class Card { number = 4111 * 1111; [cjs.formatTo](stream) { stream.write('number', this.number); } }
      cjs.omitFields(Card, 'number');
      for (const { ffdc } of [esm, cjs]) ffdc.log(new Error('x'), null, 'S', 'p', new Card());
      console.log(esm.createFfdc === cjs.createFfdc, esm.ffdc === cjs.ffdc);`,
  });
  expect((await node(['main.js'], { cwd })).out).toBe('false true\n');
  expect(await counts(join(cwd, 'store'))).toEqual({ p: 2 });
  expect((await cli(['show', 'S', '-s', 'store'], { cwd })).out).toMatch(
    /number: \[omitted\][\s\S]*Application +shop 1\.0\.0/,
  );
});

test('configure keeps the other options, and a new store starts its counts at zero', async () => {
  const { ffdc, store } = storing({ depth: 1 });
  const second = `${folder()}/`;
  const fail = (probe) => ffdc.log(new Error('x'), null, 'S', probe, { a: { b: 1 } });
  fail('a');
  ffdc.configure({ log: second });
  for (const probe of ['a', 'a', 'b']) fail(probe);
  ffdc.configure({ log: second, nestedItems: 1 });
  ffdc.close();
  fail('c');
  expect([await counts(store), await counts(second), await counts(store, second)]).toEqual([
    { a: 1 },
    { a: 2, b: 1 },
    { a: 3, b: 1 },
  ]);
  expect(readdirSync(join(second, 'writers'))).toHaveLength(1);
  expect(JSON.parse(read(second, incidentFiles(second)[0])).context[0].fields.a.reason).toBe('depth');
});

test.each([
  [{ depth: -1 }, 'option "depth" must be a whole number of at least 0, or Infinity, but got -1'],
  [{ depth: '3' }, "but got the string '3'"],
  [{ dept: 3 }, 'there is no option "dept". Use one of: log, format'],
  [{ format: 'xml' }, `option "format" must be 'text' or 'json'`],
  [{ mode: 600 }, 'such as 0o640, but got 600'],
  [{ redact: { patterns: ['x'] } }, 'option "redact.patterns" must be an array of RegExps'],
  [{ retention: { maxAge: 5 } }, 'there is no option "retention.maxAge"'],
  [{ retention: 5 }, 'option "retention" must be an object'],
])('wrong options %j throw at once, and change nothing', (options, message) => {
  const log = join(folder(), 'new/');
  expect(() => createFfdc({ log, ...options })).toThrow(message);
  expect(() => storing().ffdc.configure({ log, ...options })).toThrow(message);
  expect(existsSync(log)).toBe(false);
});
