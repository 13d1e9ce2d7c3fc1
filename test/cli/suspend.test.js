import { execFileSync } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, read } from '../support/files.js';
import { startCli, until } from '../support/processes.js';
import { countsOf, lines, row } from '../support/records.js';

const [ENTER_SCREEN, LEAVE_SCREEN] = ['\x1b[?1049h\x1b[?25l', '\x1b[?25h\x1b[?1049l'];

function stateOf(pid) {
  if (process.platform === 'linux') return /^State:\s+(.*)/m.exec(read(`/proc/${pid}/status`))[1];
  return execFileSync('ps', ['-o', 'state=', '-p', String(pid)], { encoding: 'utf8' }).trim();
}

test('Ctrl-Z under summary --watch gives the screen back and stops, and fg takes the screen again', async () => {
  const cwd = folder({ log: lines(countsOf([row({ count: 41 })])) });
  const watch = startCli(['summary', 'log', '--watch'], { cwd, terminal: [80] });
  const screens = () => watch.out.split(ENTER_SCREEN).slice(1);
  await until(() => expect(screens()).toEqual([expect.stringContaining('41 occurrences')]));

  // The first time, the table is drawn again although nothing has changed.
  for (const [round, count] of [41, 42].entries()) {
    watch.child.kill('SIGTSTP');
    await until(() => expect(screens()[round].endsWith(LEAVE_SCREEN)).toBe(true));
    await until(() => expect(stateOf(watch.child.pid)).toMatch(/^T/));
    if (count !== 41) appendFileSync(join(cwd, 'log'), lines(countsOf([row({ count })])));
    watch.child.kill('SIGCONT');
    await until(() => expect(screens()[round + 1]).toContain(`${count} occurrences`));
  }

  expect(await watch.stop()).toMatchObject({ status: 0, signal: null });
  expect(screens().map((screen) => screen.split(LEAVE_SCREEN).slice(1))).toEqual([
    [''],
    [''],
    [expect.stringContaining('42 occurrences')],
  ]);
});
