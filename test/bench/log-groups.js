import { closeSync, openSync, readFileSync, rmSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { EXPORTS } from '../reading/services.js';
import { CLI, digits, here, row, run, temp, time } from './measure.js';
import { appendedFileOf } from './stores.js';

const USAGE = 'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';
const BYTES = 2e8;

export const LOG_GROUPS = {
  async logs() {
    const records = readFileSync(appendedFileOf(join(temp, 'records'), 1), 'utf8')
      .trimEnd()
      .split('\n');
    const output = Array.from({ length: 2000 }, (_, id) => `GET /orders/${id} was answered with 200 in 12 ms`);
    const lines = [...output, ...records];
    const events = JSON.stringify(lines.map((message, timestamp) => ({ timestamp, message }))).slice(1, -1);
    const [header, ...rows] = EXPORTS["Insights' CSV"](lines).split(/(?<=\r\n)/);
    const traces = readFileSync(join(here, '../../fixtures/traces/logback.log'), 'utf8');
    for (const [name, start, repeated, end] of [
      ['a JSON export on one line', '{"events":[', `${events},`, '{}]}'],
      ['a CSV export', header, rows.join(''), ''],
      ['a log with a plain stack trace in every 400 lines', '', `${output.join('\n')}\n${traces}`, ''],
    ]) {
      const path = join(temp, 'log');
      const fd = openSync(path, 'w');
      for (let written = writeSync(fd, start); written < BYTES; ) written += writeSync(fd, repeated);
      writeSync(fd, end);
      closeSync(fd);
      const printed = run(process.execPath, ['--import', USAGE, CLI, 'summary', path], { stdio: 'pipe' });
      const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(printed.trim().split('\n').at(-1));
      const result = `${time((userCPUTime + systemCPUTime) * 1e3)} of CPU, ${digits(maxRSS / 1e3)} MB at the peak`;
      row(`\`ffdc summary\` of 200 MB of ${name}`, result, '< 200 MB', maxRSS < 2e5);
      rmSync(path);
    }
  },
};
