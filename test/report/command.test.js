import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folder, read } from '../support/files.js';
import { cli } from '../support/processes.js';
import { countsOf, hoursAgo, incident, lines, row } from '../support/records.js';

const dataOf = (html) => JSON.parse(/<script type="application\/json"[^>]*>(.*?)<\/script>/s.exec(html)[1]);

async function report(input, ...args) {
  const { status, out, err } = await cli(['report', '-', ...args], { input, cwd: folder() });
  expect(status, err).toBe(0);
  return { ...dataOf(out), html: out, err };
}

test('it goes to a file or a pipe, and never to a terminal', async () => {
  const cwd = folder({ ffdc: lines(incident()) });
  const [toFile, toPipe, toTerminal] = await Promise.all([
    cli(['report', '-o', 'out.html'], { cwd }),
    cli(['report'], { cwd }),
    cli(['report'], { cwd, terminal: [80] }),
  ]);
  expect(toFile).toMatchObject({ status: 0, out: '', err: 'ffdc: wrote 1 key and 1 incident to out.html.\n' });
  expect(toPipe).toMatchObject({ status: 0, out: expect.stringMatching(/^<!doctype html>/), err: '' });
  expect(dataOf(read(cwd, 'out.html')).keys).toEqual(dataOf(toPipe.out).keys);
  expect(toTerminal).toMatchObject({ status: 2, out: '', err: expect.stringContaining('Name a file') });
});

test('what the filters leave out is not in the file, and the file names them', async () => {
  const input = lines(
    incident({ probe: 'kept', version: '2', message: 'in two' }),
    incident({ probe: 'kept', version: '1', message: 'in one', writer: 'b'.repeat(16), time: hoursAgo(0) }),
    incident({ probe: 'other', version: '2', message: 'elsewhere' }),
  );
  const { keys, filters, omissions, html } = await report(input, '--app-version', '2', '--grep', 'in t', '--unknown');
  expect(keys).toMatchObject([{ probeId: 'kept', incidents: [{ message: 'in two' }] }]);
  expect([filters, omissions]).toEqual([['--grep "in t"', '--app-version 2', '--unknown'], []]);
  expect(html).not.toMatch(/in one|elsewhere/);
});

test('a secret is masked wherever it stands, also where only a field gives it away', async () => {
  const message = 'cannot log in with Wombat7tuesday';
  const context = [{ type: 'object', fields: { password: 'Wombat7tuesday' } }];
  const cwd = folder({
    ffdc: lines(
      incident({ message, context }),
      countsOf([row({ message }), row({ probe: 'bare', message: 'postgres://app:otter-friday@db/shop' })]),
    ),
  });
  await cli(['known', 'add', 'charge', '--note', 'try password=heron-monday'], { cwd });
  const { out } = await cli(['report'], { cwd });
  expect(out).not.toMatch(/Wombat|otter-friday|heron-monday/);
  expect(dataOf(out).keys.map((key) => key.message)).toContain('cannot log in with [redacted]');
});

test('where incidents do not all fit, the frequent keys and each variant keep theirs, and the rest is told', async () => {
  const context = Array.from({ length: 500 }, () => 'lorem ipsum '.repeat(80));
  const large = Array.from({ length: 30 }, (_, index) => ({ probe: `p${index}`, count: 100 - index }));
  const repeats = Array.from({ length: 40 }, (_, index) =>
    incident({
      probe: 'varied',
      variant: index === 0 ? 'aa' : 'bb',
      occurrence: index + 1,
      time: hoursAgo(50 - index),
    }),
  );
  const { keys, omissions, err, html } = await report(
    lines(
      ...large.map(({ probe }) => incident({ probe, context })),
      ...repeats,
      countsOf([...large.map(row), row({ probe: 'varied', count: 40 })]),
    ),
  );
  const varied = keys.pop();
  expect(keys.map(({ incidents }) => incidents.length).join('')).toMatch(/^1+0+$/);
  expect(varied.incidents.at(-1).variant).toBe('aa');
  expect(varied.incidents.length + varied.leftOut).toBe(40);
  const bare = keys.filter(({ leftOut }) => leftOut).length;
  expect(omissions).toEqual([
    expect.stringContaining(`the incidents of ${bare} keys.`),
    expect.stringContaining(`leaves out ${varied.leftOut}.`),
  ]);
  expect(err).toContain(omissions[0]);
  expect(html.length).toBeLessThan(11e6);
});

test('past 20,000 keys the rarest are left out, and the report says so', { tags: 'slow' }, async () => {
  const rows = Array.from({ length: 20_003 }, (_, index) => row({ probe: `p${index}`, count: index + 1 }));
  const { keys, omissions } = await report(lines(countsOf(rows)));
  expect([keys.length, keys.at(-1).count]).toEqual([20_000, 4]);
  expect(omissions).toEqual([expect.stringContaining('3 of 20,003 keys')]);
});

test('a store that cannot be read is owned up to', async () => {
  const cwd = folder({
    'a.jsonl': lines(incident()),
    'b.jsonl.gz': gzipSync(lines(incident({ probe: 'b' }))).fill(7, 12),
  });
  const { out } = await cli(['report', cwd]);
  expect(dataOf(out).omissions).toEqual([expect.stringContaining('the counts may be too low')]);
});

test('it is named for the application, or else for the folder that its store belongs to', async () => {
  const cwd = folder({ 'billing/logs/ffdc': lines(incident()) });
  expect(dataOf((await cli(['report', 'billing/logs/ffdc'], { cwd })).out).subject).toBe('billing');
  expect((await report(lines(incident()))).subject).toBe('stdin');
  expect((await report(lines(incident({ process: { app: { name: 'shop' } } })))).subject).toBe('shop');
});
