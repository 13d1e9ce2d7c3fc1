import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contents, folder, read } from '../support/files.js';
import { cli, entries } from '../support/processes.js';
import { countsOf, hoursAgo, incident, keyOf, lines, row } from '../support/records.js';

const hourOf = (hours) => `${hoursAgo(hours).slice(0, 13)}:00Z`;
const LOG = lines(
  incident({ version: '1.0', time: hoursAgo(100) }),
  countsOf(
    [
      row({ count: 1200, first: 100, last: 3, hours: { [hourOf(12)]: 100, [hourOf(3)]: 800 } }),
      row({
        source: 'Prices.load',
        probe: '42',
        exception: 'Error[ENOENT]',
        message: 'no such file',
        count: 7,
        first: '2026-03-01T12:00:00.000Z',
        last: '2026-03-05T12:00:00.000Z',
      }),
    ],
    { version: '1.0' },
  ),
  countsOf(
    [
      row({ count: 34, first: 2, last: 1.5 }),
      row({
        source: 'Auth.check',
        probe: '4',
        exception: 'TypeError',
        message: 'fetch failed',
        rootCause: 'Error: refused',
        count: 60,
        first: 0.5,
        last: 0.2,
      }),
    ],
    { writer: 'b'.repeat(16), host: 'web-2', version: '2.0' },
  ),
);
const store = (log = LOG) => join(folder({ log }), 'log');

test('--json gives the entries of the contract', async () => {
  const path = store();
  expect((await entries(path))[0]).toEqual({
    ...keyOf('Orders.place', 'charge', 'Error'),
    message: 'boom',
    count: 1234,
    firstSeen: expect.stringMatching(/Z$/),
    lastSeen: expect.stringMatching(/Z$/),
    incidents: [`${path}:1`],
    hours: expect.objectContaining({ [hourOf(3)]: 800 }),
    hosts: { 'web-1': 1200, 'web-2': 34 },
    appVersions: { '1.0': 1200, '2.0': 34 },
  });
});

test.each([
  [[], 'Orders Auth Prices'],
  [['--sort', 'first'], 'Auth Orders Prices'],
  [['--sort', 'last', '--limit', '2'], 'Auth Orders'],
  [['--sort', 'source'], 'Auth Orders Prices'],
  [['--source', 'ORDERS'], 'Orders'],
  [['--probe', '4'], 'Auth'],
  [['--probe', '4*'], 'Auth Prices'],
  [['--exception', '[ENOENT]'], 'Prices'],
  [['--grep', 'refused|such'], 'Auth Prices'],
  [['--grep', 'r[ENO'], 'Prices'],
  [['--since', '2h'], 'Orders Auth'],
  [['--since', '1h15m'], 'Auth'],
  [['--since', 'yesterday', '--until', '1 hour ago'], 'Orders'],
  [['--until', '2026-03-01'], 'Prices'],
  [['--since', '2026-03-05T13:00+01:00', '--until', '2026-04-01'], 'Prices'],
  [['--since', '2026-03-05T12:00:01Z', '--until', '2026-04-01'], ''],
  [['--min-count', '60', '--exception', 'type'], 'Auth'],
  [['--app-version', '2.0'], 'Auth Orders'],
  [['--app-version', '2.0', '--min-count', '50'], 'Auth'],
  [['--new-in', '2.0'], 'Auth'],
])('%j lists: %s', async (flags, expected) => {
  const { out, err } = await cli(['summary', store(), '--json', ...flags], { env: { TZ: 'UTC' } });
  expect([
    JSON.parse(out)
      .entries.map(({ sourceId }) => sourceId.split('.')[0])
      .join(' '),
    err,
  ]).toEqual([expected, '']);
});

test('a version that was never recorded is pointed out', async () => {
  expect((await cli(['summary', store(), '--new-in', 'v2'])).err).toContain('The versions recorded are 1.0, 2.0.');
});

test('the default store is FFDC_LOG if that is a path, then ./ffdc, then ./logs/ffdc', async () => {
  const one = (probe) => lines(incident({ probe }));
  const probeIn = async (files, env) =>
    JSON.parse((await cli(['--json'], { cwd: folder(files), env })).out).entries[0].probeId;
  const all = { named: one('named'), ffdc: one('plain'), 'logs/ffdc': one('logs') };
  const found = [
    probeIn(all, { FFDC_LOG: 'named' }),
    probeIn(all, { FFDC_LOG: 'stderr' }),
    probeIn({ 'logs/ffdc': one('logs') }),
  ];
  expect(await Promise.all(found)).toEqual(['named', 'plain', 'logs']);
});

test('commands that read write nothing', async () => {
  const cwd = folder({ 'ffdc/incident_a.json': incident() });
  const before = contents(cwd);
  for (const args of [[], ['show', 'Orders'], ['similar', 'Orders'], ['export'], ['known', 'list']])
    expect((await cli(args, { cwd })).status).toBe(0);
  expect(contents(cwd)).toEqual(before);
});

describe('the table', () => {
  const wide = () =>
    store(
      lines(
        countsOf(
          Array.from({ length: 20_000 }, (_, i) =>
            row({
              source: `注文処理${'👩‍👩‍👧語'.repeat(i % 9)}`,
              probe: String(i),
              exception: `例外😀${'e'.repeat(i % 30)}`,
              message: `失敗${'語😀'.repeat(40)}end`,
              count: i + 1,
            }),
          ),
        ),
      ),
    );
  const widthOf = (line) =>
    [...new Intl.Segmenter().segment(line)].reduce(
      (sum, { segment }) => sum + (/\p{Script=Han}|\p{Emoji_Presentation}/u.test(segment) ? 2 : 1),
      0,
    );

  test('on a terminal has the top rows, aligned and cut between characters, and says how many more there are', async () => {
    const printed = (await cli(['summary', wide()], { terminal: [60, 24] })).out.trimEnd().split('\n');
    expect(printed.length).toBeLessThan(24);
    expect(Math.max(...printed.map(widthOf))).toBeLessThanOrEqual(60);
    expect(printed.at(-1)).toContain('19,991 more of 20,000 keys');
    expect(printed.join('\n')).not.toMatch(/\p{Surrogate}|\u200d…|…\u200d|👩…|…👧/u);
    const starts = printed
      .filter((line) => line.includes(' ago'))
      .map((line) => widthOf(line.slice(0, line.lastIndexOf('  '))));
    expect(new Set(starts).size).toBe(1);
  });

  test('in a pipe has every row, plain and uncut', async () => {
    const { out } = await cli(['summary', wide()]);
    expect(out.match(/end\n/g)).toHaveLength(20_000);
    expect(out).not.toContain('\x1b');
  });

  test.each([40, 80, 120, 200])('fits %i columns, with a sparkline where there is room', async (columns) => {
    const { out } = await cli(['summary', store()], { terminal: [columns] });
    expect(Math.max(...out.split('\n').map(widthOf))).toBeLessThanOrEqual(columns);
    expect(/·▁·{8}█·/.test(out)).toBe(columns >= 120);
    if (columns >= 80)
      expect(out).toMatch(
        /1,234 +4d ago +1h ago .*Error +Orders\.place:charge\n {2}boom\n.*\n {2}fetch failed ← Error: refused\n/,
      );
  });

  test.each([
    [{ terminal: [80], env: { NO_COLOR: undefined } }, true],
    [{ terminal: [80], env: { NO_COLOR: '1' } }, false],
    [{ terminal: [80], env: { NO_COLOR: undefined, FORCE_COLOR: '0' } }, false],
    [{ env: { FORCE_COLOR: '1' } }, true],
  ])('with %j has colour: %s', async (options, isColoured) => {
    expect((await cli(['summary', store()], options)).out.includes('\x1b[')).toBe(isColoured);
  });
});

test('--csv has no cell that a spreadsheet would run, and no secret', async () => {
  const messages = ['=1+1', '+1', '-2', '@SUM(A1)', ' =1', 'a;=1', 'say "hi",\nbye', 'db://u:hunter2@h'];
  const path = store(lines(countsOf(messages.map((message, i) => row({ source: '=cmd', probe: String(i), message })))));
  const cwd = folder();
  await cli(['summary', path, '--csv', '--output', 'out.csv'], { cwd });
  const [header, ...rows] = read(cwd, 'out.csv')
    .split('\r\n')
    .slice(0, -1)
    .map((line) =>
      [...line.matchAll(/(?:^|,)(?:"((?:[^"]|"")*)"|([^,]*))/g)].map(
        ([, quoted, bare]) => quoted?.replaceAll('""', '"') ?? bare,
      ),
    );
  expect(header[0]).toBe('\ufeffid');
  expect(rows.map((cells) => cells[header.indexOf('message')])).toEqual([
    "'=1+1",
    "'+1",
    "'-2",
    "'@SUM(A1)",
    "' =1",
    "a;'=1",
    'say "hi",\\nbye',
    'db://u:[redacted]@h',
  ]);
  expect(rows.flat().filter((cell) => /^\s*[=+@-]/.test(cell))).toEqual([]);
  expect(new Set(rows.map(({ length }) => length))).toEqual(new Set([header.length]));
});

test('--check exits 1 if any entry is left after the filters', async () => {
  const results = await Promise.all(
    [[], ['--limit', '0'], ['--grep', 'nothing']].map((flags) => cli(['summary', store(), '--check', ...flags])),
  );
  expect(results.map(({ status }) => status)).toEqual([1, 1, 0]);
  expect(results[0].err).toBe('ffdc: check failed: 3 entries left after the filters.\n');
});

test('--check does not pass while a store cannot be read', async () => {
  const result = await cli(['summary', '--check', 'empty', 'junk'], { cwd: folder({ empty: '', junk: 'hello' }) });
  expect(result).toMatchObject({ status: 1, err: expect.stringContaining('check failed: a store could not be read') });
});
