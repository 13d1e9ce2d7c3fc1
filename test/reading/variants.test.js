import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { contents, folder, incidentFiles, ROOT, read, write } from '../support/files.js';
import { storing } from '../support/library.js';
import { cli, counts, entries, shown } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';

const MESSAGE = 'größer {"als"} 語 😀';
const RECORDS = [
  incident({ probe: 'big', message: MESSAGE, context: ['語'.repeat(40_000)] }),
  incident({ probe: 'small' }),
  countsOf([row({ probe: 'big', message: MESSAGE, count: 41 }), row({ probe: 'small', count: 2 })]),
];
const CLEAN = lines(...RECORDS);
const LINES = CLEAN.trimEnd().split('\n');
const TIME = '2026-03-05T09:44:07.089123456Z';

const prefixed = (prefix, suffix = '') => LINES.map((line) => `${prefix}${line}${suffix}\n`).join('');
const sorted = (value) =>
  value?.constructor === Object
    ? Object.fromEntries(
        Object.entries(value)
          .sort()
          .map(([name, inner]) => [name, sorted(inner)]),
      )
    : value;
const utf16 = (text) => Buffer.from(text, 'utf16le');
const pieces = (whole, size) =>
  Array.from({ length: Math.ceil(whole.length / size) }, (_, index) => whole.slice(index * size, (index + 1) * size));
const framed = (size, prefixOf, between = '') =>
  Buffer.concat(
    LINES.flatMap((line) =>
      pieces(Buffer.from(line), size).flatMap((piece, index, all) =>
        [prefixOf(index === all.length - 1), piece, `\n${between}`].map((part) => Buffer.from(part)),
      ),
    ),
  );
const docker = (log, stream = 'stderr') => `${JSON.stringify({ log, stream, time: TIME })}\n`;

const VARIANTS = {
  CRLF: CLEAN.replaceAll('\n', '\r\n'),
  'a byte-order mark': `\ufeff${CLEAN}`,
  'UTF-16 from PowerShell': utf16(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`),
  'UTF-16, big-endian and unmarked': utf16(CLEAN).swap16(),
  'UTF-16 appended to UTF-8': Buffer.concat([Buffer.from(`${LINES[0]}\n`), utf16(`${LINES[1]}\r\n${LINES[2]}\r\n`)]),
  'journald -o cat': framed(48 * 1024, () => ''),
  'blank lines and no last line break': `\n\n${LINES.join('\n \n')}`,
  gzip: gzipSync(CLEAN),
  'gzip of UTF-16, in two members': Buffer.concat(
    pieces(utf16(`\ufeff${CLEAN}`), 50_000).map((piece) => gzipSync(piece)),
  ),
  'jq .': RECORDS.map((record) => `${JSON.stringify(record, null, 2)}\n`).join(''),
  'jq -S --tab': RECORDS.map((record) => `${JSON.stringify(sorted(record), null, '\t')}\n`).join(''),
  'jq -cS behind a prefix': RECORDS.map((record) => `{app} ${JSON.stringify(sorted(record))}\n`).join(''),
  'jq -s': JSON.stringify(RECORDS, null, 2),
  'jq -sc': JSON.stringify(RECORDS),
  'every record twice, backwards': lines(...RECORDS.toReversed(), ...RECORDS),
  'other output': LINES.map(
    (line) => `listening\n{\n  unclosed: 'ffdc'\n{"level":30,"msg":"ffdc {"}\nno line break yet ${line}\n`,
  ).join(''),
  'kubectl logs --prefix --timestamps': prefixed(`[pod/shop-7d9/app] ${TIME} `),
  'Docker Compose, in colour': prefixed('\x1b[36mshop-1  | \x1b[0m', '\x1b[0m'),
  journald: framed(48 * 1024, () => 'Mar 05 09:44:07 web-1 node[812]: '),
  'journald -o json': LINES.map((MESSAGE) => `${JSON.stringify({ _PID: '812', MESSAGE })}\n`).join(''),
  PM2: prefixed('0|shop  | 2026-03-05T09:44:07: '),
  "Docker's json-file": LINES.flatMap((line) =>
    pieces(`${line}\n`, 16_384).map((piece) => docker(piece) + docker('other\n', 'stdout')),
  ).join(''),
  'CRI, split inside characters': framed(
    16_384,
    (isLast) => `${TIME} stderr ${isLast ? 'F' : 'P'} `,
    `${TIME} stdout F other\n`,
  ),
};

describe('a log gives the clean result', () => {
  test.each(Object.keys(VARIANTS))('with %s', async (name) => {
    const store = join(folder({ log: VARIANTS[name] }), 'log');
    const [listed, piped, [big]] = await Promise.all([
      entries(store),
      cli(['summary', '-', '--json'], { input: VARIANTS[name] }),
      shown(store, 'big'),
    ]);
    for (const result of [listed, JSON.parse(piped.out).entries]) {
      expect(result.map(({ message, count, incidents }) => [message, count, incidents.length])).toEqual([
        [MESSAGE, 41, 1],
        ['boom', 2, 1],
      ]);
    }
    expect(big).toEqual({ ...RECORDS[0], location: expect.stringContaining(store) });
  });
});

function realStore(host, times) {
  const { ffdc, store } = storing();
  for (let i = 0; i < times; i++) for (const probe of ['shared', host]) ffdc.log(new Error(MESSAGE), null, 'S', probe);
  ffdc.close();
  return store;
}

test.each([
  ['CRLF and a byte-order mark', (name, text) => [name, `\ufeff${text.replaceAll('\n', '\r\n')}`]],
  ['UTF-16', (name, text) => [name, utf16(`\ufeff${text}`)]],
  ['gzip -r', (name, text) => [`${name}.gz`, gzipSync(text)]],
  ['renamed copies', (name, text) => [name.replace('.json', ' (1).json'), text]],
])('a directory gives the clean result with %s', async (_, change) => {
  const store = realStore('a', 3);
  const copy = folder(
    Object.fromEntries(Object.entries(contents(store)).map(([path, text]) => change(path.slice(store.length), text))),
  );
  const withoutPlaces = (list) => list.map((entry) => ({ ...entry, incidents: entry.incidents.length }));
  expect(withoutPlaces(await entries(copy))).toEqual(withoutPlaces(await entries(store)));
  expect((await shown(copy, 'shared'))[0].message).toBe(MESSAGE);
});

test('a single incident file is a store, with a count of 1', async () => {
  const store = realStore('a', 3);
  const file = join(store, incidentFiles(store)[0]);
  expect(await entries(file)).toMatchObject([{ count: 1, incidents: [file] }]);
});

test('stores merge in any order, also as a folder with one a host, and a copy adds nothing', async () => {
  const [a, b, fleet] = [
    realStore('a', 3),
    realStore('b', 4),
    folder({ 'notes.txt': 'hello', 'web-3/app.log': CLEAN }),
  ];
  for (const [from, to] of [
    [a, 'web-1/ffdc'],
    [b, 'web-2/var/log/ffdc'],
    [a, 'backup'],
  ])
    cpSync(from, join(fleet, to), { recursive: true });
  expect(await counts(a, b, a)).toEqual({ shared: 7, a: 3, b: 4 });
  expect(await entries('-s', b, '-s', a)).toEqual(await entries(a, b));
  expect(await counts(fleet, b)).toEqual({ shared: 7, a: 3, b: 4, big: 41, small: 2 });
  expect((await entries(fleet, '--probe', 'shared'))[0].incidents).toHaveLength(2);
});

test.each([
  ['an incident file', { 'incident_1.json': incident({ probe: 'stray' }) }, { stray: 1 }],
  ['an empty writers folder', { 'writers/.keep': '' }, {}],
  [
    'an IBM file',
    { 'ffdc_24.03.05_09.44.07.1.log': read(ROOT, 'fixtures/ibm/liberty/ffdc_24.03.05_09.44.07.1.log') },
    { 'first try': 1 },
  ],
])('%s in a folder of stores hides none of them', async (_, stray, more) => {
  const fleet = folder({ ...stray, 'web-2.jsonl': CLEAN });
  cpSync(realStore('a', 3), join(fleet, 'web-1'), { recursive: true });
  expect(await counts(fleet)).toEqual({ shared: 3, a: 3, big: 41, small: 2, ...more });
});

test('a directory too large to check file by file still lists, shows and tails every incident', {
  tags: 'slow',
}, async () => {
  const { ffdc, store } = storing();
  for (let probe = 0; probe < 600; probe++) ffdc.log(new Error(`m${probe}`), null, 'S', probe);
  ffdc.close();
  const unpublished = incident({ probe: 'unpublished' });
  write(store, { [`incident_20260101T000000.000Z_${unpublished.uid}.json`]: unpublished });
  expect((await entries(store)).filter(({ count, incidents }) => count === 1 && incidents.length === 1)).toHaveLength(
    601,
  );
  expect((await shown(store, 'S:599:Error'))[0].message).toBe('m599');
});

test('past the part of a log that is checked in full, whole and torn incidents are still told apart', async () => {
  const padding = `${'x'.repeat(1023)}\n`.repeat(17 * 1024);
  const store = join(
    folder({
      log: `${padding}${LINES[1]}\n${LINES[0].slice(0, 900)}${JSON.stringify(incident({ probe: 'glued' }))}\n`,
    }),
    'log',
  );
  const { out, err } = await cli(['summary', store, '--json']);
  expect(JSON.parse(out).entries.map(({ probeId }) => probeId)).toEqual(['glued', 'small']);
  expect(err).toContain(`log:${17 * 1024 + 2}: damaged record`);
  expect(await shown(store, 'small')).toMatchObject([JSON.parse(LINES[1])]);
});
