import { readFileSync } from 'node:fs';
import vm from 'node:vm';
import { describe, expect, test, vi } from 'vitest';
import { application } from '../support/files.js';
import { errorWithStack, recording } from '../support/library.js';
import { node, script } from '../support/processes.js';
import { keyOf } from '../support/records.js';

function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
}

describe('the exception', () => {
  class PaymentError extends Error {}
  class NamedByGetter extends Error {
    get name() {
      return 'Other';
    }
  }
  test.each([
    ['TypeError', () => new TypeError('x')],
    ['PaymentError', () => new PaymentError('x')],
    ['Declined', () => Object.assign(new PaymentError('x'), { name: 'Declined' })],
    ['NamedByGetter', () => new NamedByGetter('x')],
    ['Error[ENOENT]', () => thrownBy(() => readFileSync('/no/such/file'))],
    ['TypeError[ERR_INVALID_URL]', () => thrownBy(() => new URL('nonsense'))],
    ['Error', () => Object.assign(new Error('x'), { code: 42 })],
    ['Error', () => Object.assign(new Error('x'), { code: 'a whole sentence is no code' })],
    ['RangeError', () => vm.runInNewContext("new RangeError('x')")],
    ['AbortError', () => new DOMException('x', 'AbortError')],
    ['HttpError[E_GONE]', () => ({ name: 'HttpError', message: 'x', code: 'E_GONE' })],
    ['Object', () => ({ name: 'Ada' })],
    ['string', () => 'no'],
    ['undefined', () => undefined],
  ])('is %s, for the first occurrence and the repeats alike', (exception, make) => {
    const { ffdc } = recording();
    for (let i = 0; i < 3; i++) ffdc.log(make(), null, 'S', 'p');
    expect(ffdc.summary()).toMatchObject([{ ...keyOf('S', 'p', exception), count: 3 }]);
  });

  test('follows a code that changes on one error object', () => {
    const { ffdc } = recording();
    const error = new Error('x');
    for (const code of ['A', 'B', 'A']) ffdc.log(Object.assign(error, { code }), null, 'S', 'p');
    expect(ffdc.summary().map(({ exception, count }) => [exception, count])).toEqual([
      ['Error[A]', 2],
      ['Error[B]', 1],
    ]);
  });
});

test('a number and its text are one probe, and parts that join alike are different keys', () => {
  const { ffdc } = recording();
  for (const [source, probe] of [
    ['S', 7],
    ['S', '7'],
    ['S', 7],
    ['a:b', 'c'],
    ['a', 'b:c'],
  ])
    ffdc.log(new Error('x'), null, source, probe);
  expect(ffdc.summary().map(({ probeId, count }) => [probeId, count])).toEqual([
    ['7', 3],
    ['c', 1],
    ['b:c', 1],
  ]);
});

test('two errors that alternate with ever new messages give two incidents', () => {
  const { ffdc, incidents } = recording();
  for (let i = 0; i < 10_000; i++) ffdc.log(i % 2 ? new TypeError(`m${i}`) : new RangeError(`m${i}`), null, 'S', 'p');
  expect(incidents.map(({ message }) => message)).toEqual(['m0', 'm1']);
  expect(ffdc.summary().map(({ count }) => count)).toEqual([5000, 5000]);
});

test('a repeat touches neither the stack nor the context', () => {
  const { ffdc } = recording();
  const formatTo = vi.fn();
  ffdc.registerFormatter({ name: 'spy', supportedTypes: [Map], formatTo });
  const errors = [new Error('x'), new Error('x')];
  const original = Error.prepareStackTrace;
  const prepare = vi.fn(() => 'Error: x');
  Error.prepareStackTrace = (error) => (errors.includes(error) ? prepare() : '');
  for (const error of errors) ffdc.log(error, null, 'S', 'p', new Map());
  Error.prepareStackTrace = original;
  expect([prepare.mock.calls.length, formatTo.mock.calls.length]).toEqual([1, 1]);
});

test('unblock takes a text or an id, and the count carries on', () => {
  const { ffdc, incidents } = recording();
  const both = () => ['a', 'b'].map((probe) => ffdc.log(new Error('x'), null, 'S', probe));
  both();
  expect([ffdc.unblock('S:a:Error'), ffdc.unblock('S:nothing:Error')]).toEqual([true, false]);
  both();
  ffdc.unblock(ffdc.summary()[1].id);
  both();
  ffdc.unblockAll();
  both();
  both();
  expect(incidents.map(({ probeId, occurrence }) => probeId + occurrence)).toEqual([
    'a1',
    'b1',
    'a2',
    'b3',
    'a4',
    'b4',
  ]);
  expect(ffdc.summary()[0]).toMatchObject({ count: 5, incidents: ['test:1', 'test:3', 'test:5'] });
});

test('a guard counts once, and stays loggable until an incident is written', () => {
  const { ffdc, incidents } = recording();
  const guard = () => ffdc.guard(new Error('boom'), { id: 1 }, 'S', 'p');
  expect(guard().isLoggable()).toBe(true);
  expect(ffdc.summary()).toMatchObject([{ count: 1, message: 'boom', incidents: [] }]);
  const [second, third] = [guard(), guard()];
  second.log('snapshot');
  second.log('again');
  expect([second.isLoggable(), third.isLoggable(), guard().isLoggable()]).toEqual([false, false, false]);
  third.log('late');
  expect(incidents).toMatchObject([{ context: ['snapshot'], reporter: { fields: { id: 1 } }, occurrence: 2 }]);
  expect(ffdc.summary()[0].count).toBe(4);
});

test("capture keys by the error's first application frame, else by its own caller", async () => {
  const cwd = application({
    'node_modules/lib/index.js': "exports.run = () => { throw new RangeError('deep'); };",
    'src/main.js': `import { ffdc } from 'ffdc';
      import { run } from 'lib';
      class Orders { place() { run(); } }
      for (let i = 0; i < 3; i++) try { new Orders().place(); } catch (error) { ffdc.capture(error); }
      function report(thrown) { ffdc.capture(thrown); }
      report('text');
      Error.stackTraceLimit = 0;
      report(new Error('no frames'));
      console.log(JSON.stringify([Error.stackTraceLimit, ffdc.summary().map(({ key, count }) => [key, count])]));`,
  });
  const { out } = await node([`${cwd}/src/main.js`], { cwd: '/' });
  const keys = [
    ['src/main.js#Orders.place:3:RangeError', 3],
    ['src/main.js#report:5:string', 1],
    ['src/main.js#report:5:Error', 1],
  ];
  expect(JSON.parse(out)).toEqual([0, keys]);
});

test('a probe that is new on every call overflows into one entry, reported once', { tags: 'slow' }, async () => {
  const { out, err } = await script(`
    const own = createFfdc({ log: 'suppress' });
    let incidents = 0;
    own.registerProvider({ name: 'count', writeIncident() { incidents++; }, writeSummary() {} });
    const error = new Error('x');
    for (let i = 0; i < 50_000; i++) own.log(error, null, 'S', 'user-' + i);
    own.log(error, null, 'S', 'user-5');
    const table = own.summary();
    console.log(JSON.stringify([incidents, table.length, table[5].count, table.at(-1).key, table.at(-1).count]));`);
  expect(JSON.parse(out)).toEqual([10_001, 10_001, 2, 'ffdc:overflow:TooManyKeys', 40_000]);
  expect(err).toMatch(/^ffdc: More than 10,000 keys[^\n]*\n$/);
});

describe('stacks', () => {
  test.each([
    ['f (file:///C:/My%20App/db.mjs:3:9)', { function: 'f', file: 'C:/My App/db.mjs', line: 3, column: 9, app: true }],
    ['g (C:\\100%\\db.js:1:1)', { function: 'g', file: 'C:\\100%\\db.js', line: 1, column: 1, app: true }],
    ['h (/a%20b/db.js:1:1)', { function: 'h', file: '/a%20b/db.js', line: 1, column: 1, app: true }],
    ['async file:///a/m.mjs?v=2:2:5', { file: '/a/m.mjs', line: 2, column: 5, async: true, app: true }],
    ['async Promise.all (index 0)', { function: 'Promise.all', file: 'index 0', async: true }],
    [
      'new Db (/srv/x (old)/db.js:4:2)',
      { function: 'new Db', file: '/srv/x (old)/db.js', line: 4, column: 2, app: true },
    ],
    ['/srv/x (old)/db.js:4:2', { file: '/srv/x (old)/db.js', line: 4, column: 2, app: true }],
    [
      'eval (eval at f (/a.js:1:2), <anonymous>:3:4)',
      { function: 'eval', file: 'eval at f (/a.js:1:2), <anonymous>', line: 3, column: 4 },
    ],
    [
      'q (/a/node_modules/@s/db/x.js:1:1)',
      { function: 'q', file: '/a/node_modules/@s/db/x.js', line: 1, column: 1, package: '@s/db' },
    ],
    ['open (node:fs:10:1)', { function: 'open', file: 'node:fs', line: 10, column: 1 }],
  ])('parses "at %s"', (line, frame) => {
    expect(recording().log(errorWithStack([line])).error.frames).toEqual([frame]);
  });

  test.each([
    ['as it was made', (error) => error],
    [
      'with text put before it later',
      (error) => error.stack && Object.assign(error, { message: `while saving: ${error.message}` }),
    ],
  ])('a line of the message is no frame, %s', (_, change) => {
    const { ffdc, log } = recording({ sourceLines: 2 });
    const collect = vi.fn();
    ffdc.registerCollector({ name: 'db', frames: ['Db.q'], collect });
    const { error } = log(change(new Error(`bad input\n    at Db.q (${process.cwd()}/build.config.js:1:1)`)));
    expect(error.frames[0].file).toBe('test/library/keys.test.js');
    expect(error.frames.map(({ file }) => file)).not.toContain('build.config.js');
    expect(collect).not.toHaveBeenCalled();
  });

  test('text around the frames is kept', () => {
    const { log } = recording();
    const appended = errorWithStack(['f (/a.js:1:1)']);
    appended.stack += '\nCaused by: Error: other\n    at g (/b.js:2:2)';
    expect(log(appended).error).toMatchObject({
      frames: [{ function: 'f' }],
      stackText: expect.stringContaining('at g'),
    });
    expect(log(thrownBy(() => new vm.Script('let 1x', { filename: 'rule.js' }))).error.stackText).toContain('let 1x');
  });

  test('a stack that is no string gives way to that of the logging call', () => {
    const { error, callStack } = recording().log(Object.assign(new Error('x'), { stack: [1] }));
    expect(error.frames).toEqual([]);
    expect(callStack.map(({ file }) => file)).toContain('test/library/keys.test.js');
  });
});
