import { expect, test } from 'vitest';
import { folder, ROOT, read } from '../support/files.js';
import { cli } from '../support/processes.js';
import { incident, lines } from '../support/records.js';

const withStore = () => folder({ ffdc: lines(incident()) });

test.each([
  [['sumary'], 2, 'Did you mean summary?'],
  [['summary', '--nope'], 2, "unknown option '--nope'"],
  [['show'], 2, "missing required argument 'key'"],
  [['show', ''], 2, 'The key is empty'],
  [['show', 'x', '--json', '--raw'], 2, 'cannot be used with'],
  [['summary', '--since', '01/02/2026'], 2, '--since takes a span (30m, 2h, 7d)'],
  [['summary', '--until', '2026-02-30'], 2, 'but got "2026-02-30"'],
  [['summary', '--since', '1h', '--until', '2h'], 2, 'Swap them'],
  [['summary', '--sort', 'size'], 2, 'count, first, last or source'],
  [['summary', '--by', 'host'], 2, '--by takes key or cause'],
  [['known', 'add', 'charge', '--note', 'n', '--fixed-in', ''], 2, '--fixed-in takes the version'],
  [['summary', '--limit', '-1'], 2, '--limit takes a whole number'],
  [['summary', '--min-count', '1.5'], 2, '--min-count takes a whole number'],
  [['summary', '--zone', 'CST'], 2, 'an IANA name'],
  [['summary', '--encoding', 'ebcdic'], 2, 'iconv'],
  [['tail', '-n', 'many'], 2, '-n takes a whole number'],
  [['unblock'], 2, 'Name one key, or give --all'],
  [['unblock', 'x', '--all'], 2, 'Name one key, or give --all'],
  [['prune', '--max-size', 'big'], 2, 'a size, such as'],
  [['known', 'add', 'charge'], 2, '--note'],
  [['known', 'add', 'charge', '--note', 'n', '--url', 'javascript:x'], 2, '--url takes a link'],
  [['report', '-o', 'ffdc'], 2, 'would write to the store'],
  [['export', '-o', 'ffdc'], 2, 'would write to the store'],
  [['export', '-o', 'no/such/file'], 1, 'its directory does not exist'],
  [['summary', 'missing/'], 1, 'No store at missing/'],
  [['show', 'nothing'], 1, '"ffdc summary" lists the keys'],
  [['unblock', 'nothing'], 1, 'No key in ./ffdc matches "nothing"'],
  [['known', 'remove', 'nothing'], 1, '"ffdc known list"'],
])('ffdc %j exits %i with one message', async (args, status, message) => {
  const result = await cli(args, { cwd: withStore() });
  expect(result).toMatchObject({ status, out: '', err: expect.stringMatching(/^ffdc: [^\n]+\n$/) });
  expect(result.err).toContain(message);
});

test('without a store, the message says how to get one', async () => {
  expect(await cli([], { cwd: folder() })).toMatchObject({
    status: 1,
    err: expect.stringContaining('FFDC_LOG=./ffdc/'),
  });
});

test('a bare ffdc is summary, and --store may come before the command', async () => {
  const cwd = withStore();
  const [bare, before] = await Promise.all([cli([], { cwd }), cli(['-s', 'ffdc', 'show', 'charge'], { cwd })]);
  expect([bare.out, before.out]).toEqual([expect.stringMatching(/^ID +COUNT/), expect.stringMatching(/^Error: boom/)]);
});

test('--version prints the version', async () => {
  expect((await cli(['--version'])).out).toBe(`${JSON.parse(read(ROOT, 'package.json')).version}\n`);
});

test.each(['', 'summary', 'show', 'tail', 'status', 'unblock', 'similar', 'known', 'report', 'export', 'prune', 'run'])(
  'the help of "ffdc %s" has examples, fits a screen, and is in the reference',
  async (command) => {
    const { status, out } = await cli([...(command ? [command] : []), '--help']);
    expect([status, out]).toEqual([0, expect.stringContaining('Examples:\n  ffdc')]);
    expect(out.split('\n').length).toBeLessThan(40);
    expect(out.split('\n').filter(({ length }) => length > 80)).toEqual([]);
    const reference = read(ROOT, 'docs/cli.md');
    expect((out.match(/--[a-z-]+/g) ?? []).filter((flag) => !reference.includes(flag))).toEqual([]);
  },
);
