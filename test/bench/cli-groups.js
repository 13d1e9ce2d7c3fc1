import { spawnSync } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { against, bestOf, CLI, digits, each, row, run, temp, time, times, wallTime } from './measure.js';
import { appendedFileOf, directoryOf } from './stores.js';

export const CLI_GROUPS = {
  async cli() {
    const [small, large] = [directoryOf(join(temp, 'small'), 100), directoryOf(join(temp, 'large'), 10_000)];
    const ffdc = (...args) => wallTime(process.execPath, CLI, ...args);
    const inTerminal = join(temp, 'terminal.cjs');
    writeFileSync(inTerminal, 'Object.assign(process.stdout, { isTTY: true, columns: 120, rows: 40 })');
    const m = await bestOf(15, {
      bare: wallTime(process.execPath, '-e', '0'),
      summary: ffdc('summary', small),
      table: wallTime(process.execPath, '--require', inTerminal, CLI, 'summary', small),
      show: ffdc('show', ':probe50:', '-s', small),
      largeSummary: ffdc('summary', large, '--json'),
      largeShow: ffdc('show', ':probe5000:', '-s', large),
    });
    against('`ffdc summary` of 100 keys, to a pipe', m.summary, m.bare, '`node -e 0`', 3);
    against('The same as a table in colour', m.table, m.bare, '`node -e 0`', 3);
    against('`ffdc show` of one of them', m.show, m.bare, '`node -e 0`', 3);
    against('`ffdc summary --json` of 10,000 keys', m.largeSummary, m.bare, '`node -e 0`', 10);
    against('`ffdc show` of one of them', m.largeShow, m.bare, '`node -e 0`', 6);
  },

  async large() {
    const [tenth, whole] = [appendedFileOf(join(temp, '100mb'), 1e8), appendedFileOf(join(temp, '1gb'), 1e9)];
    const m = await bestOf(
      3,
      each([tenth, whole], (path) => wallTime(process.execPath, CLI, 'summary', path)),
    );
    const report = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS*1024))';
    const memory = Number(run(process.execPath, ['--import', report, CLI, 'summary', whole]).trim().split('\n').at(-1));
    const jq = spawnSync('jq', ['--version']).error ? undefined : wallTime('jq', '-r', '.key', whole)();
    if (jq)
      row(
        '`ffdc summary` of a 1 GB appended file',
        `${time(m[whole])}, ${times(jq / m[whole])} faster than \`jq -r .key\` (${time(jq)})`,
        '≥ 3×',
        jq / m[whole] >= 3,
      );
    else row('`ffdc summary` of a 1 GB appended file', `${time(m[whole])}; jq is not installed`);
    row('', `${digits(memory / 1e6)} MB at the peak`, '< 200 MB', memory < 2e8);
    row('', `${times(m[whole] / m[tenth])} the time of 100 MB`, 'linear', m[whole] / m[tenth] <= 11);
    for (const path of [tenth, whole]) rmSync(path);
  },
};
