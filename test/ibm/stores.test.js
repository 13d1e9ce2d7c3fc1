import { appendFileSync, cpSync, truncateSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { contents, folder, ROOT, read, write } from '../support/files.js';
import { cli, counts, entries, shown, startTail, until } from '../support/processes.js';

const [LIBERTY, WEBSPHERE, WEBSPHERE6, JSON_LOG] = ['liberty', 'websphere', 'websphere6', 'json/messages.log'].map(
  (name) => join(ROOT, 'fixtures/ibm', name),
);
const NAME = 'ffdc_24.03.05_09.44.07.0.log';
const INCIDENT = read(LIBERTY, NAME);
const outline = (list) =>
  list.map(({ probeId, count, countIsLowerBound, firstSeen, lastSeen, incidents }) => [
    probeId,
    count,
    countIsLowerBound,
    firstSeen,
    lastSeen,
    incidents.length,
  ]);
const copyOf = (store, change = (text) => text) =>
  folder(Object.fromEntries(Object.entries(contents(store)).map(([path, text]) => [basename(path), change(text)])));

test("Liberty: a series' highest count stands, series add up, and an uncovered incident adds one", async () => {
  const listed = await entries(LIBERTY);
  expect(outline(listed)).toEqual([
    ['42', 5 + 10 + 1, true, '2024-03-01T05:00:00.500Z', '2024-03-07T08:00:00.000Z', 2],
    ['first try', 1, undefined, '2024-03-05T08:44:07.118Z', '2024-03-05T08:44:07.118Z', 1],
  ]);
  expect(listed[0]).toMatchObject({
    message: 'cannot book the sale\n\nof two loaves',
    rootCause: 'java.net.ConnectException: Connection refused',
  });
  expect((await cli(['summary', LIBERTY], { terminal: [80] })).out).toMatch(
    /≥16 .* PaymentException +Till\.pay:42\n[\s\S]*≥ at least/,
  );
  expect(await counts(LIBERTY, copyOf(LIBERTY))).toEqual({ 42: 16, 'first try': 1 });
  expect(await counts(LIBERTY, '--since', '2024-03-06', '--grep', 'refused')).toEqual({ 42: 16 });
});

test('Liberty: show gives the causes and the dump as a tree, and keeps what it does not understand', async () => {
  const [{ error, reporter, context }] = await shown(LIBERTY, 'Till.pay');
  expect(error.frames).toEqual([
    { function: 'org.example.bakery.Till.pay', file: 'Till.java', line: 40, app: true },
    { function: 'com.ibm.ws.example.Dispatcher.run', file: 'Dispatcher.java', line: 12 },
  ]);
  expect(error.cause).toMatchObject({ name: 'java.net.ConnectException', stackText: '... 1 more' });
  expect(reporter.fields).toMatchObject({
    name: 'corner\nDump of objectArray[7]\nshop',
    pin: { type: 'redacted' },
    serialVersionUID: { text: '8683452581122892189' },
    drawer: {
      class: 'org.example.bakery.Drawer@1a2b3c',
      fields: { open: true, 'open (2)': false, lock: { type: 'unread' } },
    },
    '(text)': { text: 'Only 2 levels of object introspection were performed' },
  });
  expect(context).toMatchObject([{ class: 'java.lang.String' }, null]);
  expect((await cli(['show', 'Till.pay', '-s', LIBERTY])).out).toMatch(
    /Root cause +java\.net\.ConnectException[\s\S]*Caused by\n[\s\S]*│ {2}├─ open: true/,
  );
  expect((await cli(['show', 'first try', '-s', LIBERTY])).out).toContain(
    'Collected by org.example.bakery.LedgerModule\n  Pool: 4 of 4 in use',
  );
  expect((await cli(['show', 'Till.pay', '-s', LIBERTY, '--raw'])).out).toBe(INCIDENT);
});

test('WebSphere 7 to 9: rolled summaries add up, and sources and paths may hold spaces', async () => {
  const listed = await entries(WEBSPHERE);
  expect(outline(listed)).toEqual([
    ['77', 10, undefined, '2018-01-01T03:00:00.000Z', '2018-01-02T06:00:00.000Z', 1],
    ['5', 1, undefined, '2018-01-01T05:00:00.000Z', '2018-01-01T05:00:00.000Z', 0],
  ]);
  expect(listed.map(({ sourceId }) => sourceId)).toEqual([
    'org.example.bakery.Oven.heat -HOT',
    'org.example.bakery.Mixer.stir -IO',
  ]);
  const [{ rootCause, reporter }] = await shown(WEBSPHERE, 'Oven');
  expect(rootCause).toBe('java.lang.IllegalStateException: sensor is off');
  expect(reporter.fields).toMatchObject({
    name: { text: 'deck: upper' },
    sensor: { fields: { probe: { text: expect.stringContaining('depth limit') } } },
    trays: 3,
    '(text)': { text: 'something else' },
  });
  expect(await cli(['show', 'Mixer', '-s', WEBSPHERE])).toMatchObject({
    status: 1,
    err: expect.stringContaining('not copied along'),
  });
});

test('WebSphere 6: the last table and the rows after it stand, and a file holds several incidents', async () => {
  expect(outline(await entries(WEBSPHERE6))).toEqual([
    ['1', 9, undefined, '2014-01-01T23:04:05.006Z', '2014-01-02T01:00:00.000Z', 1],
    ['2', 4, undefined, '2014-01-01T23:05:00.000Z', '2014-01-02T00:00:00.000Z', 1],
    ['3', 1, undefined, '2014-01-03T02:00:00.000Z', '2014-01-03T02:00:00.000Z', 0],
  ]);
  expect(await counts(copyOf(WEBSPHERE6, (text) => text.trimEnd()))).toEqual({ 1: 9, 2: 4, 3: 1 });
  expect((await cli(['show', 'Flat', '-s', WEBSPHERE6, '--raw'])).out.match(/Start of DE|Flat:|Burnt/g)).toEqual([
    'Start of DE',
    'Flat:',
  ]);
});

test("Liberty's JSON records are read from a messages.log, under both sets of names", async () => {
  const listed = await entries(JSON_LOG);
  expect(outline(listed)).toEqual([['88', 2, true, '2024-03-05T08:44:07.089Z', '2024-03-05T15:00:00.000Z', 2]]);
  expect(listed[0].hosts).toEqual({ 'bakery-1': 1, 'bakery-2': 1 });
  expect((await shown(JSON_LOG, 'Ledger', '--first'))[0]).toMatchObject({
    error: { frames: { length: 3 } },
    reporter: { fields: { port: 50_000 } },
  });
});

test('single files are read by their content: under any name, zipped, or from standard input', async () => {
  const cwd = folder({
    'a.txt': read(LIBERTY, 'exception_summary_24.03.07_08.00.00.0.log'),
    [`${NAME}.gz`]: gzipSync(INCIDENT),
  });
  expect([await counts(join(cwd, 'a.txt')), await counts(join(cwd, `${NAME}.gz`)), await counts(cwd)]).toEqual([
    { 42: 10 },
    { 42: 1 },
    { 42: 11 },
  ]);
  expect((await cli(['show', 'Till', '-s', '-', '--raw'], { input: INCIDENT })).out).toBe(INCIDENT);
});

test.each([LIBERTY, WEBSPHERE, WEBSPHERE6])('CRLF changes nothing in store %#', async (store) => {
  const copy = copyOf(store, (text) => text.replaceAll('\n', '\r\n'));
  const withoutTime = async (path) => (await cli(['export', path])).out.replace(/"kind":"counts","time":"[^"]*"/g, '');
  expect(await withoutTime(copy)).toBe(await withoutTime(store));
});

test.each([
  ['UTF-8', [0xe2, 0x82, 0xac, 0xc3, 0xb1], [], '€ñ'],
  ['Windows-1252', [0x80, 0xf1], [], '€ñ'],
  ['UTF-8 with a stray byte', [...Buffer.from('äöüß'), 0xff], [], 'äöüß\ufffd'],
  ['NUL bytes', [0x61, 0, 0], [], 'a\0\0'],
  ['Shift-JIS', [0x93, 0xfa, 0x96, 0x7b], ['--encoding', 'cp932'], '日本'],
])('%s is decoded', async (_, bytes, flags, expected) => {
  const [before, after] = INCIDENT.split('cannot book');
  const store = folder({ [NAME]: Buffer.concat([before, bytes, after].map((part) => Buffer.from(part))) });
  expect((await entries(store, ...flags))[0].message.split(' ')[0]).toBe(expected);
});

test('empty and half-written files are ordinary', async () => {
  const summary = read(LIBERTY, 'exception_summary_24.03.05_09.44.07.0.log');
  const store = folder({
    'ffdc_24.03.05_09.44.08.0.log': '',
    [NAME]: INCIDENT.slice(0, 250),
    'exception_summary_24.03.05_09.44.07.0.log': summary.slice(0, summary.indexOf('first try')),
  });
  expect(await counts(store)).toEqual({ 42: 3 });
  expect((await shown(store, 'Till'))[0].message).toMatch(/^cannot book/);
});

test('a directory is summarised from the heads of its files', async () => {
  // The file is far past what a reader accepts whole, and takes no room on disk.
  const store = folder({ [NAME]: INCIDENT });
  truncateSync(join(store, NAME), 2 ** 30);
  expect(await counts(store)).toEqual({ 42: 1 });
});

test('tail prints a file that is written in place once, when it is complete', async () => {
  const store = copyOf(LIBERTY);
  const tail = await startTail([store]);
  const [slow, quick] = ['ffdc_24.03.05_09.44.07.5.log', 'ffdc_24.03.05_09.44.07.6.log'].map((name) =>
    join(store, name),
  );
  const middle = INCIDENT.indexOf('drawer');
  writeFileSync(slow, INCIDENT.slice(0, middle));
  writeFileSync(quick, INCIDENT);
  await until(() => expect(tail.records().map(({ location }) => location)).toEqual([quick]));
  appendFileSync(slow, INCIDENT.slice(middle));
  await until(() =>
    expect(tail.records().map(({ location, context }) => [location, context.length])).toEqual([
      [quick, 2],
      [slow, 2],
    ]),
  );
});

test.each([['unblock', '--all'], ['unblock', 'no such key'], ['prune'], ['prune', '--older-than', '1d']])(
  '%s %s refuses, and writes nothing',
  async (...args) => {
    const root = folder();
    cpSync(join(ROOT, 'fixtures/ibm'), root, { recursive: true });
    const before = contents(root);
    for (const store of ['liberty', 'json/messages.log']) {
      expect(await cli([...args, '-s', join(root, store)])).toMatchObject({
        status: 1,
        err: expect.stringContaining('never reads these files back'),
      });
    }
    expect(contents(root)).toEqual(before);
  },
);

test('what is passed on is redacted, and an export gives the same entries', async () => {
  const cwd = folder();
  const stores = [LIBERTY, WEBSPHERE, WEBSPHERE6, JSON_LOG];
  write(cwd, {
    out: (await cli(['export', ...stores])).out,
    ticket: (await cli(['show', 'Till.pay', '-s', LIBERTY, '--markdown'])).out,
  });
  for (const name of ['out', 'ticket']) expect(read(cwd, name)).toMatch(/^(?=.*ledger:50000)(?=.*login with )/s);
  expect(read(cwd, 'out') + read(cwd, 'ticket')).not.toMatch(/Crumb|Rye|Spelt|Bran/);
  expect(outline(await entries(join(cwd, 'out')))).toEqual(outline(await entries(...stores)));
  expect(outline(await entries(join(cwd, 'out'), ...stores))).toEqual(outline(await entries(...stores)));
});

test('one root cause that two probes report is one known problem', async () => {
  const cwd = folder();
  await cli(['known', 'add', 'first try', '--note', 'ledger down', '-s', LIBERTY], { cwd });
  expect((await cli(['summary', LIBERTY, WEBSPHERE], { cwd })).out.match(/\[known: ledger down\]/g)).toHaveLength(2);
});

test('files named one by one, joined into one, or copied under a like name give what their directory gives', async () => {
  for (const store of [LIBERTY, WEBSPHERE])
    expect(outline(await entries(...Object.keys(contents(store))))).toEqual(outline(await entries(store)));
  const joined = folder({ all: INCIDENT + read(LIBERTY, 'ffdc_24.03.05_09.44.07.1.log') });
  expect(await counts(join(joined, 'all'), '--date-order', 'dmy')).toEqual({ 42: 1, 'first try': 1 });
  expect(await counts(folder({ [NAME]: INCIDENT, [NAME.replace('.log', ' - Copy.log')]: INCIDENT }))).toEqual({
    42: 1,
  });
});

test("Liberty's JSON records count only where the files that they repeat are absent", async () => {
  expect(await counts(folder({ 'console.log': read(JSON_LOG), [`ffdc/${NAME}`]: INCIDENT }))).toEqual({ 42: 1 });
  expect(await counts(folder({ 'messages.log': read(JSON_LOG), 'ffdc/.keep': '' }))).toEqual({ 88: 2 });
});

test('a secret is masked before a long message is cut, in CSV too', async () => {
  const message = `Crumb-7741 {xor}Lz4sLCgw ${'x'.repeat(450)} db://u:Barley${'y'.repeat(50)}@h`;
  const store = folder({ [NAME]: INCIDENT.replace('cannot book', message) });
  for (const args of [['export'], ['summary', '--csv']]) {
    expect((await cli([...args, store])).out).toMatch(/^(?!.*(?:Crumb|Barley|Lz4s)).*xxx db:/s);
  }
});
