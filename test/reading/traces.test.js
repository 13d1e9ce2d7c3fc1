import { appendFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, folder, jsonLines, ROOT, read } from '../support/files.js';
import { cli, entries, node, shown, startCli, startTail, until } from '../support/processes.js';
import { incident, lines } from '../support/records.js';
import { EXPORTS, interleaved } from './services.js';

const NOTICE = /^ffdc: \S+ holds no ffdc records, so these entries come from its plain stack traces\.[^\n]*\n$/;

async function listed(log, ...flags) {
  const { status, out, err } = await cli(['summary', '-', '--json', ...flags], { input: log });
  expect({ status, err }).toEqual({ status: 0, err: expect.stringMatching(NOTICE) });
  return JSON.parse(out).entries;
}
const brief = (list) => list.map(({ key, message, count }) => [key, message, count]);
const firstIncident = async (log, key) => (await shown(join(folder({ log }), 'log'), key))[0];

const ORDERS = `
class PaymentDeclined extends Error {}
const deep = (fail) => [1].map(() => fail());
export const failures = {
  charge() { throw new RangeError('card declined'); },
  total(order) { return order.total; },
  read() { return process.getBuiltinModule('node:fs').readFileSync('/no/such/file'); },
  wrap() {
    try { deep(failures.read); } catch (cause) { throw new PaymentDeclined('no receipt:\\n  Received: 3', { cause }); }
  },
  several() { throw new AggregateError([new TypeError('one'), new Error('two')], 'all failed'); },
  query() {
    const config = { user: 'shop', password: 'hunter2hunter2', retry: { after: [1, 2], note: 'x'.repeat(80) } }; config.sql = "insert into users (password) values ('hunter2')";
    throw Object.assign(new Error('cannot reach postgres://shop:s3cr3tPw9@db/orders'), { code: 'E_DB', config });
  },
  appended() {
    const error = Object.assign(new Error('outer'), { code: 'E_OUTER' });
    error.stack += '\\nCaused by: ' + new Error('inner').stack;
    throw error;
  },
  path() { return Buffer.alloc('x'); },
};`;

/** Runs an application that hands each of the named failures to `report`. */
async function run(report, names, setup = '', packages = []) {
  const main = `import { failures } from './src/orders.js'; ${setup}
    for (const name of ${JSON.stringify(names)}) try { failures[name](); } catch (error) { ${report}; }`;
  const cwd = application({ 'src/orders.js': ORDERS, 'main.js': main }, packages);
  const { out, err } = await node(['main.js'], { cwd, env: { FFDC_LOG: './ffdc/' } });
  return { cwd, log: out + err };
}

const FIVE = ['charge', 'total', 'charge', 'total', 'charge'];
const TWO_KEYS = [
  ['src/orders.js#charge:5:RangeError', 'card declined', 3],
  ['src/orders.js#total:6:TypeError', "Cannot read properties of undefined (reading 'total')", 2],
];
const winston = (format) =>
  `import w from 'winston'; const f = w.format; const log = w.createLogger({ format: f.combine(f.errors({ stack: true }), f.timestamp(), ${format}), transports: [new w.transports.Console()] });`;
const PINO = "import pino from 'pino'; const log = pino();";

test.each([
  ['console.error', "console.log('Error: none, at 09:44:07'); console.error('failed', error)"],
  ['console.error with a label', "console.error('Error:', error)"],
  ['an object with the error in it', "console.error({ order: 7, error, user: { name: 'ann' } })"],
  ['colour', 'console.error(util.inspect(error, { colors: true }))', "import util from 'node:util';"],
  ['logfmt', "console.log('level=error stack=' + JSON.stringify(error.stack), 'order=7')"],
  ['a list of lines', "console.log(JSON.stringify({ errorType: error.name, stack: error.stack.split('\\n') }))"],
  ['a label, the message and the stack', "console.error('Error: ' + error.message, error.stack)"],
  ['an object with the stack in it', 'console.error({ stack: error.stack, order: 7 })'],
  ['an object with the error and its stack', 'console.error({ error, stack: error.stack })'],
  ['a field of any name', "console.log(JSON.stringify({ msg: 'failed', results: [{ why: error.stack }] }))"],
  ['lines that end in a carriage return', "process.stdout.write(JSON.stringify({ stack: error.stack }) + '\\r')"],
  ["winston's prettyPrint", 'log.error(error)', winston('f.prettyPrint()'), ['winston']],
  ['pino', "log.info('ok'); log.error({ err: error, order: 7 }, 'failed')", PINO, ['pino']],
  ["winston's JSON", 'log.error(error)', winston('f.json()'), ['winston']],
  ["winston's simple format", 'log.error(error)', winston('f.colorize(), f.simple()'), ['winston']],
])('errors that were logged by %s are counted by key', async (_, report, setup, packages) => {
  expect(brief(await listed((await run(report, FIVE, setup, packages)).log))).toEqual(TWO_KEYS);
});

const EVERY = ['charge', 'read', 'wrap', 'several', 'query', 'path', 'wrap', 'appended'];
test.each([
  ['console.error', 'console.error(error)', ''],
  ['pino', 'log.error(error)', PINO],
])('keys and counts from %s are those of capture', async (_, report, setup) => {
  const { cwd, log } = await run(`ffdc.capture(error); ${report}`, EVERY, `import { ffdc } from 'ffdc'; ${setup}`, [
    'pino',
  ]);
  const facts = (list) => list.map(({ id, key, count, message }) => ({ id, key, count, message }));
  expect(facts(await listed(log))).toEqual(facts(await entries(join(cwd, 'ffdc'))));
});

test('an inspected error keeps its causes and properties, and no secret', async () => {
  const { log } = await run("console.error('failed', error)", EVERY);
  const store = join(folder({ log }), 'log');
  const [[wrapped], [several], [query]] = await Promise.all(
    ['wrap', 'several', 'query'].map((key) => shown(store, key)),
  );
  expect(wrapped).toMatchObject({
    time: null,
    context: ['failed'],
    rootCause: "Error[ENOENT]: ENOENT: no such file or directory, open '/no/such/file'",
    error: { cause: { fields: { syscall: 'open', errno: -2 } } },
  });
  expect(several.error.errors.map(({ message }) => message)).toEqual(['one', 'two']);
  expect(query.error.fields.config.fields).toMatchObject({ user: 'shop', password: { type: 'redacted' } });
  const commands = [['summary'], ['export'], ['show', 'query', '--raw'], ['show', 'query'], ['similar', 'query']];
  for (const { status, out } of await Promise.all(commands.map((command) => cli([...command, '-s', store]))))
    expect([status, out]).toEqual([0, expect.not.stringMatching(/hunter2|s3cr3t/)]);
});

test('the causes of an error that has no frames itself are no entries', async () => {
  const { log } = await run(
    "const outer = new TypeError('fetch failed', { cause: error }); outer.stack = String(outer); console.error('failed', outer)",
    ['charge', 'charge'],
  );
  expect(await listed(log + log.replace(/^/gm, 'web-1  | '))).toMatchObject([
    {
      key: 'src/orders.js#charge:5:TypeError',
      message: 'fetch failed',
      rootCause: 'RangeError: card declined',
      count: 4,
    },
  ]);
});

test('an uncaught error and its diagnostic report are each read, and warnings are no failures', async () => {
  const { cwd, log } = await run(
    "console.trace('here'); process.emitWarning('old'); setTimeout(() => { throw error; })",
    ['charge'],
    'process.report.reportOnUncaughtException = process.traceProcessWarnings = true;',
  );
  expect(brief(await listed(log))).toEqual([[TWO_KEYS[0][0], 'card declined', 1]]);
  const report = read(
    cwd,
    readdirSync(cwd).find((name) => name.startsWith('report.')),
  );
  expect(await listed(`${log}${JSON.stringify(JSON.parse(report))}\n`)).toMatchObject([{ count: 1 }]);
  expect(await listed(report)).toMatchObject([
    { key: TWO_KEYS[0][0], message: 'card declined', count: 1, lastSeen: expect.any(String) },
  ]);
});

const java = (name) => read(ROOT, 'fixtures/traces', `${name}.log`);
const JAVA_KEYS = [
  ['Orders.java#com.example.shop.Orders.save:14:java.io.UncheckedIOException', 'cannot save', 3],
  ['Orders.java#com.example.shop.Orders.lambda$parse$1:16:java.lang.NumberFormatException', 'For input string: "x"', 2],
];
const ibm = (text) => `[3/25/24 9:44:07:089 CET] 0000004a ${text}`;
const IBM_TIME = { firstSeen: '2024-03-25T08:44:07.089Z' };

test.each([
  ['printStackTrace', java('plain'), { firstSeen: null }],
  ['java.util.logging', java('jul'), { firstSeen: null, firstSeenLocal: expect.stringMatching(/^20/) }],
  ['Logback', java('logback'), { firstSeen: java('logback').slice(0, 24) }],
  ["Log4j's JSON", java('log4j'), { firstSeen: expect.stringMatching(/^20/) }],
  ['messages.log', java('plain').replace(/^java\./gm, `${ibm('com.example.shop E order failed')}\njava.`), IBM_TIME],
  ['SystemOut.log', java('plain').replace(/^(?=.)/gm, ibm('SystemOut     O ')), IBM_TIME],
  ['a log with no indentation', java('plain').replace(/^\t+/gm, ''), { rootCause: expect.any(String) }],
  [
    'a log that makes spaces of line breaks',
    java('plain').replace(/\n(?!java\.)/g, ' '),
    { rootCause: expect.any(String) },
  ],
  [
    'syslog',
    java('plain')
      .replace(/\n(?!java\.)/g, '#012')
      .replaceAll('\t', '#011')
      .replace(/^/gm, 'Mar  5 09:44:07 web java: '),
    { firstSeen: null },
  ],
  ['a log that numbers its lines', java('plain').replace(/^/gm, (_, index) => `${index}: `), {}],
])("Java's traces in %s are counted by key, and causes are no entries", async (_, log, expected) => {
  const list = await listed(log);
  expect(brief(list)).toEqual(JAVA_KEYS);
  expect(list[0]).toMatchObject({ rootCause: 'java.io.IOException: no disk\non /data', ...expected });
});

const MIXED = `listening on 3000
failed RangeError: card declined
    at charge (/app/src/orders.js:5:20)
    at /app/node_modules/router/index.js:2:9 {
  code: 'E_CARD'
}
{"level":50,"err":{"type":"TypeError","message":"no total","stack":"TypeError: no total\\n    at total (/app/src/orders.js:6:3)"}}
${java('plain')}done`.split('\n');
const MIXED_KEYS = [
  ...JAVA_KEYS,
  ['src/orders.js#charge:5:RangeError[E_CARD]', 'card declined', 1],
  ['src/orders.js#total:6:TypeError', 'no total', 1],
];

test.each(Object.keys(EXPORTS))('traces are found in %s, with its times', async (name) => {
  const list = await listed(EXPORTS[name](MIXED), '--zone', 'UTC');
  expect(brief(list)).toEqual(MIXED_KEYS);
  expect(list.slice(2).map(({ firstSeen }) => firstSeen)).toEqual([
    '2026-03-05T09:44:07.001Z',
    '2026-03-05T09:44:07.006Z',
  ]);
});

test('the interleaved traces of several containers are kept apart', async () => {
  const of = (name, from) => MIXED.slice(from).map((line) => `${name}  | ${line}\n`);
  const list = await listed(interleaved(of('shop-1', 0), of('shop-2', 1)).join(''));
  expect(brief(list)).toEqual(MIXED_KEYS.map(([key, message, count]) => [key, message, 2 * count]));
});

test('a long export that has the newest first loses no trace, and the earliest is the incident', {
  tags: 'slow',
}, async () => {
  const log = EXPORTS["Datadog's CSV"](Array(200).fill(MIXED).flat());
  expect(brief(await listed(log))).toEqual(MIXED_KEYS.map(([key, message, count]) => [key, message, 200 * count]));
  expect((await firstIncident(log, 'charge')).time).toBe('2026-03-05T09:44:07.001Z');
});

test('a message may look like a frame, or hold the frames of another process', async () => {
  const inner = 'Command failed\nTypeError: x\n    at run (/other/a.js:1:1)\n';
  const log = `SyntaxError: bad token at /app/x.js:1:2\n    at parse (/app/a.js:3:1)\n${lines({
    err: { message: inner, stack: `Error: ${inner}\n    at spawn (/app/a.js:9:1)` },
  })}`;
  expect((await listed(log)).map(({ key }) => key)).toEqual(['a.js#parse:3:SyntaxError', 'a.js#spawn:9:Error']);
});

test('lists in a message and among the properties stay with their error', async () => {
  const { log } = await run(
    `const issues = [1, 2].map((at) => ({ at, message: 'Required', path: 'x'.repeat(80) }));
    console.error(Object.assign(new Error(JSON.stringify(issues, null, 2), { cause: error }), { issues }))`,
    ['charge'],
  );
  expect(await listed(log)).toHaveLength(1);
  const { message, rootCause, error } = await firstIncident(log, 'main.js');
  expect([JSON.parse(message).length, error.fields.issues.size, rootCause]).toEqual([
    2,
    2,
    'RangeError: card declined',
  ]);
});

test.each([
  ['Exception in thread "main" Main$BadException: x', 'Main$BadException'],
  ['java.rmi.ServerException: x; nested exception is: \n\tjava.io.IOException: no disk', 'java.rmi.ServerException'],
])('%j is a %s', async (heading, exception) => {
  expect(await listed(`${heading}\n\tat Main.main(Main.java:3)\n`)).toMatchObject([{ exception }]);
});

test('a trace in another encoding asks for --encoding', async () => {
  const message = Buffer.from('836683428358834e82aa82a082e882dc82b982f1', 'hex');
  const input = Buffer.concat(
    ['java.io.IOException: ', message, '\n\tat a.B.c(B.java:1)\n'].map((part) => Buffer.from(part)),
  );
  expect((await cli(['summary', '-'], { input })).err).toContain('--encoding');
  expect((await listed(input, '--encoding', 'shift_jis'))[0].message).toBe('ディスクがありません');
});

test.each([
  [
    'AWS Lambda',
    '2026-03-05T09:44:07.089Z\t8f5\tERROR\tfailed Error: x\r    at f (/var/task/src/a.js:1:1)\n',
    '2026-03-05T09:44:07.089Z',
  ],
  [
    'NestJS',
    '[Nest] 1 - 03/25/2026, 9:44:07 PM   ERROR [App] x\nError: x\n    at f (/app/src/a.js:1:1)\n',
    '2026-03-25T20:44:07.000Z',
  ],
  [
    'PM2',
    '0|a | 2026-03-05T09:44:07: Error: x\n0|a | 2026-03-05T09:44:08:     at f (/srv/a/src/a.js:1:1)\n',
    '2026-03-05T08:44:07.000Z',
  ],
  ["pg, whose errors' name is a level", 'failed error: no such table\n    at f (/app/src/a.js:1:1)\n', null],
  ['consola, which prints no name', ' ERROR  Not found: x\n\n    at f (src/a.js:1:1)\n', null],
  ['Windows', 'Error: x\r\n    at f (C:\\shop\\src\\a.js:1:1)\r\n', null],
  [
    'a log of odd lines',
    `${'\r'.repeat(2e5)}x\n${'1a '.repeat(300)}\n${'1a '.repeat(299)}z at f (/a.js:1:1)\nError: x\n at f (/app/src/a.js:1:1)`,
    null,
  ],
])('a trace from %s has its key and its time', async (_, log, lastSeen) => {
  expect(await listed(log, '--zone', 'Europe/Berlin')).toMatchObject([{ key: 'src/a.js#f:1:Error', lastSeen }]);
});

test('two logs add up, while a copy and an export add nothing', async () => {
  const cwd = folder({ a: MIXED.join('\n'), copy: MIXED.join('\n'), b: `${MIXED.join('\n')} already` });
  await cli(['export', 'a', '-o', 'exported'], { cwd });
  const { out, err } = await cli(['summary', 'a', 'copy', 'b', 'exported', '--json'], { cwd });
  expect([JSON.parse(out).entries.map(({ count }) => count), err]).toEqual([
    [6, 4, 2, 2],
    expect.stringMatching(NOTICE),
  ]);
});

test('traces do not count beside a record, in a folder, in a thread dump or in our own text', async () => {
  const cwd = folder({ 'app.log': java('plain'), 'mixed.log': java('plain') + lines(incident()) + java('plain') });
  for (const store of [cwd, join(cwd, 'mixed.log')])
    expect(brief(await entries(store))).toEqual([['Orders.place:charge:Error', 'boom', 1]]);
  const dump = '"main" #1 prio=5\n   java.lang.Thread.State: RUNNABLE\n\tat com.example.Main.run(Main.java:3)\n';
  const { log } = await run(
    "ffdc.configure({ log: 'stderr', format: 'text' }); ffdc.capture(error)",
    ['wrap'],
    "import { ffdc } from 'ffdc';",
  );
  for (const input of [dump, log])
    expect(await cli(['summary', '-'], { input })).toMatchObject({
      status: 1,
      err: expect.stringContaining('holds no records'),
    });
});

test('tail prints the first trace of each key as it comes, from a pipe and from a file', async () => {
  const store = join(folder({ log: 'listening\n'.repeat(20) }), 'log');
  const [piped, filed] = [startCli(['tail', '-', '--json'], { input: null }), await startTail([store])];
  const seen = () => [piped, filed].map(({ out }) => jsonLines(out).map(({ probeId }) => probeId));
  for (const [text, probes] of [
    [MIXED.slice(1, 4).join('\n').slice(0, -2), ['5']],
    [[...MIXED.slice(1, 4), MIXED[6]].join('\n').replace(' {', ''), ['5', '6']],
  ]) {
    piped.child.stdin.write(`${text}\n`);
    appendFileSync(store, `${text}\n`);
    await until(() => expect(seen()).toEqual([probes, probes]));
  }
});
