import { existsSync, readdirSync, statSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { contents, folder, incidentFiles, read, write } from '../support/files.js';
import { storing } from '../support/library.js';
import { cli, counts, entries, service, until } from '../support/processes.js';
import { countsOf, hoursAgo, incident, row } from '../support/records.js';

const occurrences = (store) =>
  incidentFiles(store)
    .map((name) => JSON.parse(read(store, name)).occurrence)
    .sort((a, b) => a - b);
const bytesOf = (store) => Object.values(contents(store)).join('').length;
const fileOf = (record) => ({
  [`incident_${record.time.replace(/[-:]/g, '')}_${record.uid}.json`]: JSON.stringify(record, null, 2),
});

function capture(ffdc, probe, times, ...context) {
  for (let i = 0; i < times; i++) {
    ffdc.unblockAll();
    ffdc.log(new Error('x'), null, 'S', probe, ...context);
  }
  ffdc.flush();
}

/** Two keys with an incident 50, 30 and 1 hours old each. */
function agedStore() {
  const records = ['a', 'b'].flatMap((probe) =>
    [50, 30, 1].map((age, index) =>
      incident({ probe, time: hoursAgo(age), occurrence: index + 1, context: ['x'.repeat(10_000)] }),
    ),
  );
  const writer = { [`writers/${'a'.repeat(16)}.json`]: countsOf([row({ probe: 'a', count: 7 })]) };
  return folder(Object.assign(writer, ...records.map(fileOf)));
}

test('a key keeps its very first incident and its newest nine', async () => {
  const { ffdc, store } = storing();
  capture(ffdc, 'p', 25);
  expect(occurrences(store)).toEqual([1, 17, 18, 19, 20, 21, 22, 23, 24, 25]);
  expect(await counts(store)).toEqual({ p: 25 });
});

test('the size limit holds, and first incidents give way last', () => {
  const { ffdc, store } = storing({ retention: { maxBytes: 100_000 } });
  for (const probe of 'abc') capture(ffdc, probe, 6, 'x'.repeat(20_000));
  expect(bytesOf(store)).toBeLessThanOrEqual(100_000);
  expect(occurrences(store)).toEqual([1, 1, 1, 6]);
});

test('a storm of incidents that never yields does not outrun the size limit', () => {
  const { ffdc, store } = storing({ retention: { maxBytes: 200_000 } });
  for (let probe = 0; probe < 100; probe++) ffdc.log(new Error('x'), null, 'S', probe, 'x'.repeat(10_000));
  expect(bytesOf(store)).toBeLessThan(250_000);
});

test('the age limit removes old incidents, and only files that the library wrote', async () => {
  const store = agedStore();
  const [lookalike] = Object.keys(fileOf(incident({ probe: 'other', time: hoursAgo(99) })));
  const newer = fileOf({ ...incident({ probe: 'newer', time: hoursAgo(99) }), ffdc: 2 });
  const foreign = {
    'notes.txt': 'mine',
    'incident_report.json': '{}',
    [lookalike]: 'mine',
    'writers/mine.json': '{}',
    'draft.tmp': '',
    ...newer,
  };
  const abandoned = `.ffdc-${'0'.repeat(16)}-1.tmp`;
  write(store, { ...foreign, [abandoned]: '{' });
  for (const name of [...Object.keys(foreign), abandoned]) utimesSync(join(store, name), 0, 0);
  capture(storing({ log: store, retention: { maxAgeMs: 2 * 3_600_000 } }).ffdc, 'fresh', 1);
  expect(Object.keys(foreign).filter((name) => !existsSync(join(store, name)))).toEqual([]);
  expect(existsSync(join(store, abandoned))).toBe(false);
  const listed = JSON.parse((await cli(['summary', store, '--json'])).out).entries;
  expect(listed.map(({ probeId, count, incidents }) => [probeId, count, incidents.length])).toEqual([
    ['a', 7, 1],
    ['b', 3, 1],
    ['fresh', 1, 1],
  ]);
});

test.each([
  [
    ['--older-than', '2d'],
    [2, 2, 3, 3],
  ],
  [
    ['--older-than', '1d', '--key', ':a:'],
    [1, 2, 3, 3],
  ],
  [
    ['--key', ':b:'],
    [1, 2, 3],
  ],
  [
    ['--max-size', '50KB'],
    [1, 1, 3, 3],
  ],
  [['--max-size', '0'], []],
  [[], [1, 1, 2, 2, 3, 3]],
])('prune %j says what it removes, and keeps the counts', async (flags, kept) => {
  const store = agedStore();
  const before = contents(store);
  const dry = await cli(['prune', '-s', store, ...flags, '--dry-run']);
  expect(contents(store)).toEqual(before);
  const { status, out } = await cli(['prune', '-s', store, ...flags]);
  expect([status, occurrences(store)]).toEqual([0, kept]);
  expect(out).toContain(`Removed ${6 - kept.length} incidents`);
  expect(out.match(/incident_\S+/g) ?? []).toEqual(dry.out.match(/incident_\S+/g) ?? []);
  expect((out.match(/incident_\S+/g) ?? []).concat(incidentFiles(store))).toHaveLength(6);
  expect(await counts(store)).toEqual({ a: 7, b: 3 });
});

test('a key that is pruned away is captured again by a running process, and no other is', async () => {
  const store = `${folder()}/`;
  const app = await service({ FFDC_LOG: store });
  await app.call("fail('gone', 3); fail('kept'); ffdc.flush();");
  await cli(['prune', '-s', store, '--key', 'gone']);
  expect((await cli(['show', 'gone', '-s', store])).err).toMatch(
    /count of 3, but no incident .* "ffdc unblock \w{12}"/,
  );
  await until(async () => expect(await app.call('return ffdc.summary()[0].incidents')).toEqual([]));
  await app.call("fail('gone'); fail('kept');");
  expect((await entries(store)).map(({ incidents }) => incidents.length)).toEqual([1, 1]);
});

test('prune refuses an appended file, and says what to do', async () => {
  const cwd = folder({ 'ffdc.jsonl': `${JSON.stringify(incident())}\n` });
  expect(await cli(['prune', '-s', 'ffdc.jsonl'], { cwd })).toMatchObject({
    status: 1,
    err: expect.stringContaining('Rotate it'),
  });
  expect([readdirSync(cwd), statSync(join(cwd, 'ffdc.jsonl')).size > 0]).toEqual([['ffdc.jsonl'], true]);
});
