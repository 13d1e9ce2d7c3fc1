import { expect, test } from 'vitest';
import { folder } from '../support/files.js';
import { startCli, until } from '../support/processes.js';
import { incident, lines } from '../support/records.js';
import { preloading } from './preloading.js';

test('a slow read shows its progress on a terminal, and clears it before the answer', async () => {
  const summary = startCli(['summary', '-'], { terminal: [80], input: null });
  summary.child.stdin.write(lines(incident()));
  await until(() => expect(summary.err).toMatch(/Reading… \d+ B/));
  summary.child.stdin.end();
  expect(await summary.done).toMatchObject({ status: 0, out: expect.stringContaining('1 key') });
  expect(summary.err.endsWith('\r\x1b[2K')).toBe(true);
});

test('no progress is shown after a read has failed unexpectedly', async () => {
  // The process is kept alive for longer than the progress line takes to appear.
  const env = preloading(`fs.readdirSync = () => { throw new TypeError('a bug'); };
    process.once('beforeExit', () => setTimeout(() => {}, 1000))`);
  const summary = startCli(['summary', folder()], { terminal: [80], env });
  expect(await summary.done).toMatchObject({ status: 1, err: expect.stringMatching(/unexpected failure.*a bug/) });
  expect(summary.err.split('unexpected failure')[1]).not.toContain('Reading…');
});
