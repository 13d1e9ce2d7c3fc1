import { expect, test } from 'vitest';
import { startCli, until } from '../support/processes.js';
import { incident, lines } from '../support/records.js';

test('a slow read shows its progress on a terminal, and clears it before the answer', async () => {
  const summary = startCli(['summary', '-'], { terminal: [80], input: null });
  summary.child.stdin.write(lines(incident()));
  await until(() => expect(summary.err).toMatch(/Reading… \d+ B/));
  summary.child.stdin.end();
  expect(await summary.done).toMatchObject({ status: 0, out: expect.stringContaining('1 key') });
  expect(summary.err.endsWith('\r\x1b[2K')).toBe(true);
});
