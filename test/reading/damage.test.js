import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contents, folder, incidentFiles, jsonLines, ROOT, read } from '../support/files.js';
import { recording, storing } from '../support/library.js';
import { cli, entries } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';
import { EXPORTS } from './services.js';

const SEED = 20_260_305;
const summaryOf = (content, ...flags) => cli(['summary', 'log', ...flags], { cwd: folder({ log: content }) });
const probesOf = ({ out }) => JSON.parse(out).entries.map(({ probeId }) => probeId);
const nested = (depth) => `${'{"type":"array","size":1,"items":['.repeat(depth)}1${']}'.repeat(depth)}`;

test.each([
  ['cut short', JSON.stringify(incident()).slice(0, 120), 'damaged record'],
  ['with a wrong field', JSON.stringify(countsOf([row({ count: -1 })])), 'damaged counts record (rows[0].count'],
  [
    'with a wrong value node',
    JSON.stringify(incident({ context: [{ type: 'array' }] })),
    'damaged incident record (context[0].size',
  ],
  [
    'nested past the limit',
    JSON.stringify(incident({ context: [0] })).replace('[0]', `[${nested(200_000)}]`),
    'record nested deeper than the limit of 256',
  ],
  ['of a newer version', JSON.stringify({ ...incident(), ffdc: 2 }), 'written in format version 2'],
])('a record %s costs only itself, and the warning names file and line', async (_, line, reason) => {
  const result = await summaryOf(
    `${lines(incident({ probe: 'a' }))}${line}\n${lines(incident({ probe: 'b' }))}`,
    '--json',
  );
  expect([result.status, probesOf(result), result.err.split('\n').length]).toEqual([0, ['a', 'b'], 2]);
  expect(result.err).toContain(`ffdc: warning: log:2: ${reason}`);
});

test('a line past the size limit is refused, and the next is read', async () => {
  const member = gzipSync(Buffer.alloc(1024 * 1024, 'x'));
  const result = await summaryOf(
    Buffer.concat([gzipSync('{"ffdc":1,"kind":"'), ...Array(130).fill(member), gzipSync(`"}\n${lines(incident())}`)]),
    '--json',
  );
  expect([probesOf(result), result.err]).toEqual([
    ['charge'],
    expect.stringContaining('log:1: line longer than the limit of 128 MiB'),
  ]);
});

test('a gzip file that is cut short gives what it still holds', async () => {
  const zipped = gzipSync(lines(...Array.from({ length: 200 }, (_, probe) => incident({ probe: String(probe) }))));
  const result = await summaryOf(zipped.subarray(0, -200), '--json');
  expect(probesOf(result).length).toBeGreaterThan(150);
  expect(result.err).toContain('cannot be read to its end');
});

test('a damaged incident file is named, and show falls back on the one before', async () => {
  const { ffdc, store } = storing();
  for (const attempt of ['first', 'second']) [ffdc.unblockAll(), ffdc.log(new Error('x'), null, 'S', 'p', attempt)];
  ffdc.close();
  const damaged = join(store, incidentFiles(store)[1]);
  truncateSync(damaged, 40);
  const { status, out, err } = await cli(['show', 'S:p', '-s', store]);
  expect([status, out]).toEqual([0, expect.stringMatching(/Count +2\n[\s\S]*"first"/)]);
  expect(err).toBe(`ffdc: warning: ${damaged}:4: damaged record (not valid JSON); skipped.\n`);
});

test.each([
  ['a newer log', { log: lines({ ...incident(), ffdc: 2 }) }, 'upgrade ffdc'],
  ['a newer directory', { 'log/incident_x.json': { ffdc: 2, kind: 'incident' } }, 'upgrade ffdc'],
  ['a text file', { log: 'hello\n' }, 'log is not an FFDC store'],
  ['other JSON', { log: '{"name":"ffdc"}\n' }, 'log is not an FFDC store'],
  ['a binary file', { log: Buffer.from([0x89, 0x50, 0x4e, 0x47, 0, 1, 2]) }, 'log is not an FFDC store'],
  ['a folder of other things', { 'log/readme.md': 'hello' }, 'log is not an FFDC store'],
  ['a directory of nothing but damage', { 'log/incident_x.json': '{' }, 'no record that can be read'],
  ['nothing but damage', { log: '{"ffdc":1,"kind' }, 'no record that can be read'],
])('%s gets a message, never an empty table', async (_, files, message) => {
  expect(await cli(['summary', 'log'], { cwd: folder(files) })).toMatchObject({
    status: 1,
    out: '',
    err: expect.stringContaining(message),
  });
});

test('an empty file and an empty directory are empty stores, and later kinds and fields are passed over', async () => {
  expect([await entries(join(folder({ log: '' }), 'log')), await entries(folder())]).toEqual([[], []]);
  const later = lines({ ffdc: 1, kind: 'later' }, incident({ extra: 1, context: [{ type: 'later' }] }));
  expect(await cli(['show', 'Orders', '-s', '-'], { input: later })).toMatchObject({
    status: 0,
    err: '',
    out: expect.stringContaining('[later]'),
  });
});

test('a path that a record names is not opened', async () => {
  const path = join(folder({ 'a.js': 'private' }), 'a.js');
  const input = lines(incident({ location: path, frames: [{ file: path, line: 1, app: true }] }));
  const outputs = await Promise.all(
    [[], ['--json'], ['--raw']].map((flags) => cli(['show', 'Orders', '-s', '-', ...flags], { input })),
  );
  expect(outputs.map(({ out }) => out).join()).not.toContain('private');
  expect(JSON.parse(outputs[1].out).location).toBe('stdin:1');
});

/** Runs the reading commands, which must cope and print nothing that a terminal would obey. */
async function survives(store) {
  const exported = await cli(['export', store]);
  const results = [
    exported,
    ...(await Promise.all([
      cli(['summary', store], { terminal: [80, 9999], env: { TERM: 'dumb' } }),
      cli(['summary', store, '--csv']),
      cli(['tail', '-', '--full'], { input: exported.out }),
    ])),
  ];
  for (const { status, out, err } of results) {
    expect({ status, err }).toEqual({ status: 0, err: expect.not.stringContaining('unexpected failure') });
    expect((out + err).replace(/\r?\n/g, '')).not.toMatch(/\p{Cc}/u);
  }
  expect(results[3].err).toBe('');
  return jsonLines(exported.out);
}

const edits = fc.array(
  fc.tuple(
    fc.double({ min: 0, max: 1, noNaN: true }),
    fc.nat(40),
    fc.oneof(
      fc.string({ unit: 'binary', maxLength: 4 }),
      fc.constantFrom('"', '{', '}', '\n', '\\', '\x1b', '\0', ' = ', '99'),
    ),
  ),
  { minLength: 1, maxLength: 4 },
);
const edited = (text, changes) =>
  changes.reduce(
    (result, [place, length, insert]) =>
      `${result.slice(0, place * result.length)}${insert}${result.slice(place * result.length + length)}`,
    text,
  );

test('fuzzed records never cost a sound one', { tags: 'slow' }, async () => {
  const sample = recording({ sourceLines: 1 }).log(
    new Error('x', { cause: new AggregateError([1]) }),
    new Map([[1, Buffer.from('a')]]),
    { token: 'a', at: new Date() },
  );
  const folded = jsonLines(Object.values(contents(join(ROOT, 'fixtures/stores/v1/directory/writers'))).join('')).find(
    ({ kind }) => kind === 'folded',
  );
  const paths = (value) =>
    Object.entries(Object(value) === value ? value : {}).flatMap(([name, inner]) => [
      [name],
      ...paths(inner).map((path) => [name, ...path]),
    ]);
  const replaced = (value, [name, ...rest], by) =>
    Object.assign(structuredClone(value), { [name]: rest.length > 0 ? replaced(value[name], rest, by) : by });
  const broken = fc.constantFrom(sample, countsOf([row()]), folded).chain((record) =>
    fc.oneof(
      edits.map((changes) => edited(JSON.stringify(record), changes)),
      fc
        .tuple(
          fc.constantFrom(...paths(record)),
          fc.oneof(fc.jsonValue({ maxDepth: 1 }), fc.constantFrom('\x1b', 'constructor', 1e300)),
        )
        .map(([path, by]) =>
          JSON.stringify(replaced(record, path, by)).replaceAll(
            `-${record.occurrence}"}`,
            `-${JSON.stringify(by).length}${path}"}`,
          ),
        ),
    ),
  );
  const log = fc
    .sample(broken, { seed: SEED, numRuns: 1500 })
    .map((line, index) => `${line}\n${index % 10 ? '' : lines(incident({ source: 'sound', probe: String(index) }))}`);
  const records = await survives(join(folder({ log: log.join('') }), 'log'));
  expect(records.filter(({ sourceId }) => sourceId === 'sound')).toHaveLength(150);
});

test('fuzzed exports never cost a sound one, and fuzzed traces are survived', { tags: 'slow' }, async () => {
  const traces = [
    ...read(ROOT, 'fixtures/traces/logback.log').split('\n').slice(0, 14),
    read(ROOT, 'fixtures/traces/log4j.log').split('\n')[0],
    ...inspect(
      Object.assign(new AggregateError([new Error('a')], 'b', { cause: new Error('c') }), { d: [{ e: 1 }] }),
    ).split('\n'),
  ];
  const fuzzed = (content) =>
    fc
      .sample(fc.tuple(fc.constantFrom(...Object.values(EXPORTS)), edits), { seed: SEED, numRuns: 400 })
      .map(([wrap, changes]) => edited(wrap(content), changes));
  const files = fuzzed(lines(incident(), countsOf([row()])).split('\n')).map((text, index) => [`${index}.log`, text]);
  const sound = EXPORTS.CloudWatch([JSON.stringify(incident({ probe: 'sound' }))]);
  const records = await survives(folder({ ...Object.fromEntries(files), 'sound.json': sound }));
  expect(records.filter(({ probeId }) => probeId === 'sound')).toHaveLength(1);
  expect(await survives(join(folder({ log: fuzzed(traces).join('\n') }), 'log'))).toContainEqual(
    expect.objectContaining({ exception: 'java.io.UncheckedIOException' }),
  );
});

test('fuzzed IBM files never cost a sound one', { tags: 'slow' }, async () => {
  const originals = Object.entries(contents(join(ROOT, 'fixtures/ibm'))).filter(
    ([path]) => !path.endsWith('messages.log'),
  );
  const files = fc
    .sample(fc.tuple(fc.constantFrom(...originals), edits), { seed: SEED, numRuns: 600 })
    .map(([[path, text], changes], index) => [`${index}_${path.split('/').at(-1)}`, edited(text, changes)]);
  const sound = read(ROOT, 'fixtures/ibm/liberty/ffdc_24.03.05_09.44.07.0.log').replace(
    /probeid = .*/,
    'probeid = sound',
  );
  const records = await survives(folder({ ...Object.fromEntries(files), 'ffdc_24.03.05_09.44.07.9.log': sound }));
  expect(records.filter(({ probeId }) => probeId === 'sound')).toHaveLength(1);
});
