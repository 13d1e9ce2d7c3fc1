import { isUtf8 } from 'node:buffer';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { contents, folder, jsonLines } from '../support/files.js';
import { storing } from '../support/library.js';
import { cli, entries } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';
import { EXPORTS, interleaved, pieces, sorted } from './services.js';

const items = Array.from({ length: 2000 }, (_, id) => ({ type: 'object', fields: { id, name: '語"é,😀\n}' } }));
const recordsOf = (writer) => [
  incident({
    probe: 'big',
    writer,
    version: '1.0.0',
    context: [{ type: 'array', size: items.length, items }, null, 0.5],
  }),
  incident({ probe: 'small', writer, version: '1.0.0' }),
  countsOf([row({ probe: 'big', count: 3 }), row({ probe: 'small', count: 2 })], { writer }),
];
const [RECORDS, OTHERS] = ['a', 'b'].map((digit) => recordsOf(digit.repeat(16)));
const linesOf = (records) => ['listening on 3000', ...records.map((record) => JSON.stringify(record)), 'bye'];
const LINES = linesOf(RECORDS);

/** What a log gives, by way of an export, which has every count and every incident whole. */
async function readOf(log, env) {
  const { status, out, err } = await cli(['export', 'log'], { cwd: folder({ log }), env });
  const records = jsonLines(out);
  const counts = {};
  for (const { probeId, count } of records.flatMap(({ rows = [] }) => rows))
    counts[probeId] = (counts[probeId] ?? 0) + count;
  const incidents = records.filter(({ kind }) => kind === 'incident').sort((a, b) => a.uid.localeCompare(b.uid));
  return { status, err, counts, incidents };
}

function wholly(...stores) {
  const incidents = stores.flatMap((records) => records.slice(0, 2)).sort((a, b) => a.uid.localeCompare(b.uid));
  return { status: 0, err: '', counts: { big: 3 * stores.length, small: 2 * stores.length }, incidents };
}

test.each(Object.keys(EXPORTS))('records are whole in %s', async (name) => {
  expect(await readOf(EXPORTS[name](LINES))).toMatchObject(wholly(RECORDS));
});

const backwards = (record) => Object.fromEntries(Object.entries(record).reverse());
const flattened = (object, prefix = '') =>
  Object.entries(object).flatMap(([name, value]) =>
    value?.constructor === Object && Object.keys(value).length > 0
      ? flattened(value, `${prefix}${name}.`)
      : [[prefix + name, value]],
  );
test.each([
  ['logfmt', LINES.map((line) => `level=error msg=${JSON.stringify(line)} app=shop\n`).join('')],
  ['two fields of one entry', lines({ stdout: lines(RECORDS[0]), stderr: lines(...RECORDS.slice(1)) })],
  ['rows on one line', JSON.stringify(LINES.map((line, at) => [at, line]))],
  [
    'an index that drops empty lists',
    lines(...RECORDS.map((record) => ({ _source: { ...record, applied: undefined } }))),
  ],
  ['a list of strings', JSON.stringify(LINES, null, 1)],
  ['a list with an item a line', `[${RECORDS.map((record) => JSON.stringify(record)).join(',\n')}]`],
  ['CSV with no header', EXPORTS["Datadog's CSV"](LINES).replace(/.*\r\n/, '')],
  ['a log whose first line looks like a header', `starting, message\n${LINES.join('\n')}`],
  ['CSV that escapes with backslashes', `time,message\n${LINES.map((line) => `1,${JSON.stringify(line)}\n`).join('')}`],
  ['CSV whose lines end in a carriage return', EXPORTS["Datadog's CSV"](LINES).replaceAll('\r\n', '\r')],
  [
    "Docker's lines in CSV with no header",
    EXPORTS["Datadog's CSV"](LINES.map((log) => JSON.stringify({ log }))).replace(/.*\r\n/, ''),
  ],
  [
    "Fluentd's files, which move the time to the start of the line",
    RECORDS.map(({ time, ...rest }) => `${time}\tshop\t${JSON.stringify(rest)}\n`).join(''),
  ],
  ['an index that flattens objects', lines(...RECORDS.map((record) => Object.fromEntries(flattened(record))))],
  [
    'indented records whose fields are backwards',
    RECORDS.map((record) => JSON.stringify(backwards(record), null, 2)).join('\n'),
  ],
  [
    'entries that took over the message',
    lines(...RECORDS.map(({ message, ...attributes }) => ({ content: { message, attributes: sorted(attributes) } }))),
  ],
])('records are whole in %s', async (_, log) => {
  expect(await readOf(log)).toMatchObject(wholly(RECORDS));
});

test.each([
  ['+00:00', (time) => time.replace('Z', '+00:00')],
  ['nine decimals', (time) => time.replace('Z', '000000Z')],
  ['another zone', (time) => new Date(Date.parse(time) + 19_800_000).toISOString().replace('Z', '+05:30')],
])('times that were rewritten to %s are put back, in a log and in a directory', async (_, rewrite) => {
  const rewritten = (text) => text.replace(/\d{4}-\d\d-\d\dT[\d:]{8}\.\d{3}Z/g, rewrite);
  expect(await readOf(rewritten(LINES.join('\n')))).toMatchObject(wholly(RECORDS));

  const { ffdc, store } = storing();
  for (const probe of ['a', 'a', 'b']) ffdc.log(new Error('x'), null, 'S', probe);
  ffdc.close();
  const copy = folder(
    Object.fromEntries(
      Object.entries(contents(store)).map(([path, text]) => [path.slice(store.length), rewritten(text)]),
    ),
  );
  const placeless = async (path) =>
    (await entries(path)).map((entry) => ({ ...entry, incidents: entry.incidents.length }));
  expect(await placeless(copy)).toEqual(await placeless(store));
});

test.each(['CloudWatch', 'CloudWatch, on one line', "Loki's API", "Insights' CSV"])(
  '%s is read in less memory than it takes',
  { tags: 'slow' },
  async (name) => {
    const filler = Array.from({ length: 40_000 }, (_, index) => `GET /${index} ${'x'.repeat(1000)}`);
    const log = EXPORTS[name]([LINES[1], ...filler, ...LINES.slice(2)]);
    expect(await readOf(log, { NODE_OPTIONS: '--max-old-space-size=36' })).toMatchObject(wholly(RECORDS));
  },
);

test.each(['CloudWatch', 'Azure', 'CSV from a spreadsheet'])(
  '%s that is cut short gives what it holds, and says so',
  async (name) => {
    const log = EXPORTS[name]([...LINES.slice(0, -1), `and so on, ${'on '.repeat(200)}`]).slice(0, -300);
    expect(await readOf(log)).toMatchObject({
      ...wholly(RECORDS),
      err: expect.stringMatching(/cut short.*export the log again/i),
    });
  },
);

test('an export in a folder of stores is read', async () => {
  const fleet = folder({
    'a.csv': EXPORTS["Insights' CSV"](LINES),
    'b.json': EXPORTS.CloudWatch(linesOf(OTHERS)),
    'c.json': '{\n"a": [\n{}]}',
  });
  expect((await entries(join(fleet))).map(({ count }) => count)).toEqual([6, 4]);
});

const cut = (records, size, wrap) =>
  linesOf(records).flatMap((line) =>
    pieces(Buffer.from(line), size).map((piece, index, all) => wrap(piece, index === all.length - 1)),
  );
const json = (entry) => Buffer.from(`${JSON.stringify(entry)}\n`);
let clock = Date.parse('2026-03-05T09:59:59.990Z');
const now = () => new Date(clock++).toISOString();
const prefixed = (prefixOf) => (piece) => Buffer.concat([Buffer.from(prefixOf()), piece, Buffer.from('\n')]);
const journal = (records, id, size = 49_152) =>
  cut(records, size, (piece, isLast) =>
    json({
      _STREAM_ID: `${id}`,
      MESSAGE: isUtf8(piece) ? piece.toString() : [...piece],
      _LINE_BREAK: isLast ? undefined : 'line-max',
    }),
  );
const strings = (records, size, wrap) =>
  linesOf(records).flatMap((line) => pieces([...line], size).map((piece) => json(wrap(piece.join('')))));

const CUTS = {
  'journalctl -o json --all': (records, id) => journal(records, id, 49_151 + id),
  'journalctl -o json-seq --all': (records, id) => journal(records, id).map((line) => Buffer.from(`\x1e${line}`)),
  "PM2's JSON log": (records, id) =>
    pieces([...`${linesOf(records).join('\n')}\n`], id === 1 ? 21 : 65_536)
      .slice(0, 9)
      .concat(id === 1 ? [[...`${linesOf(records).join('\n')}\n`].slice(189)] : [])
      .map((piece) =>
        json({ message: piece.join(''), timestamp: now(), type: 'err', process_id: id, app_name: 'shop' }),
      ),
  Heroku: (records, id) =>
    cut(
      records,
      10_000,
      prefixed(() => `${now()} app[web.${id}]: `),
    ),
  syslog: (records, id) =>
    cut(
      records,
      2000,
      prefixed(() => `Mar  5 ${now().slice(11, 19)} web node[81${id}]: `),
    ),
  'Fluent Bit': (records, id) =>
    linesOf(records).flatMap((line) =>
      pieces([...line], 500).map((piece, index, all) =>
        json({ log: piece.join(''), _p: index < all.length - 1 ? 'P' : 'F', kubernetes: { pod_name: `shop-${id}` } }),
      ),
    ),
  'an export that has no marks': (records, id) =>
    strings(records, 16_384, (message) => ({ logStreamName: `web/${id}`, timestamp: now(), message })),
};

test.each(Object.keys(CUTS))('what %s cut is joined, with other sources between', async (name) => {
  const noise =
    name === 'Heroku'
      ? Array.from({ length: 30 }, (_, index) =>
          Buffer.from(`${now()} ${index % 2 ? 'heroku[router]: at=info' : 'app[web.1]: {"msg":"ok"}'}\n`),
        )
      : [];
  const log = Buffer.concat(interleaved(CUTS[name](RECORDS, 1), CUTS[name](OTHERS, 2), noise));
  expect(await readOf(log)).toMatchObject(wholly(RECORDS, OTHERS));
});

test('pieces are joined in JSON lines that have the newest first', async () => {
  const all = [...LINES, ...Array(20).fill('idle')].flatMap((line) =>
    pieces([...line], 16_384).map((piece) => piece.join('')),
  );
  expect(await readOf(EXPORTS.Loki(all).split('\n').reverse().join('\n'))).toMatchObject(wholly(RECORDS));
});

test('pieces are joined in CSV that has the newest first', async () => {
  const log = EXPORTS["Insights' CSV"](
    LINES.flatMap((line) => pieces([...line], 16_384).map((piece) => piece.join(''))),
  );
  expect(await readOf(log)).toMatchObject(wholly(RECORDS));
});

test.each([
  [
    'journalctl -o json',
    lines(...LINES.map((line) => ({ _PID: '1', MESSAGE: line.length < 4096 ? line : null }))),
    '--all',
  ],
  [
    'plain journalctl',
    Buffer.concat(
      cut(RECORDS, 49_152, (piece, isLast) =>
        Buffer.from(`Mar 05 09:44:07 web node[8]: ${isLast || piece[0] === 0x7b ? piece : '[48.0K blob data]'}\n`),
      ),
    ),
    '--all',
  ],
  ['YAML', `jsonPayload:\n  ffdc: 1\n  kind: incident\n${LINES.slice(2).join('\n')}`, 'as JSON or CSV'],
  ['XML', `<v>${LINES[1].replaceAll('"', '&quot;')}</v>\n${LINES.slice(2).join('\n')}`, 'as JSON or CSV'],
  ['a log that starts inside it', LINES.join('\n').slice(10_000), 'lines before it'],
  ['a limit on lines', LINES.map((line) => `${line.slice(0, 10_000)}\n`).join(''), 'raise that limit'],
  [
    'an export with a column a field',
    `time,ffdc,kind\n${now()},1,incident\n${LINES.slice(2).join('\n')}`,
    'raw message',
  ],
])('an incident that is lost to %s gets one warning, which says what to do', async (_, log, advice) => {
  const { counts, incidents, err } = await readOf(log);
  expect([counts, incidents.length]).toEqual([{ big: 3, small: 2 }, 1]);
  expect(err.trimEnd().split('\n')).toEqual([expect.stringContaining(advice)]);
});
