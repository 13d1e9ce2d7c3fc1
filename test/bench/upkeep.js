// How long a store's upkeep holds the event loop. As a script, it is the process that is measured.
import { cpSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createFfdc } from 'ffdc';

const INCIDENTS = 10_000;
const MOST = 20e6;

export const UPKEEP_GROUPS = {
  async upkeep() {
    const { inFolder, row, run, temp, time } = await import('./measure.js');
    const { directoryOf } = await import('./stores.js');
    const full = directoryOf(join(temp, 'upkeep'), INCIDENTS);
    const bytes = readdirSync(full).reduce((sum, name) => sum + statSync(join(full, name)).size, 0);
    for (const [work, maxBytes] of [
      ['The first capture into a store of 10,000 incidents', 2 * bytes],
      ['The same, where half of them have to be pruned', Math.round(bytes / 2)],
    ]) {
      const rounds = [];
      for (let round = 0; round < 3; round++) {
        await inFolder((store) => {
          cpSync(full, store, { recursive: true });
          rounds.push(JSON.parse(run(process.execPath, [import.meta.filename, store, String(maxBytes)])));
        });
      }
      const [call, turn, all] = ['call', 'turn', 'all'].map((name) => Math.min(...rounds.map((one) => one[name])));
      const result = `the call takes ${time(call)}, the longest later hold ${time(turn)}; done after ${time(all)}`;
      row(work, result, `≤ ${time(MOST)} at a time`, Math.max(call, turn) <= MOST);
    }
  },
};

if (process.argv[1] === import.meta.filename) console.log(JSON.stringify(await measure(...process.argv.slice(2))));

/** In nanoseconds. The code is warmed on another store, since the group `cold` measures a process's first capture. */
async function measure(store, maxBytes) {
  const warm = createFfdc({ log: join(store, 'warm/') });
  warm.log(new Error('x'), null, 'Bench', 'warm');
  warm.close();
  const reportedAt = () => statSync(join(store, 'summary.txt')).mtimeMs;
  const [before, start] = [reportedAt(), performance.now()];
  const ffdc = createFfdc({ log: `${store}/`, retention: { maxBytes: Number(maxBytes) } });
  const call = await held(() => ffdc.log(new Error('x'), null, 'Bench', 'first'));
  let turn = 0;
  while (reportedAt() === before) turn = Math.max(turn, await held(() => sleep(1)));
  return { call, turn, all: (performance.now() - start) * 1e6 };
}

/** A busy machine stretches the wall time, and V8's helper threads the CPU time, so the lesser is the truer. */
async function held(work) {
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  await work();
  const { user, system } = process.cpuUsage(cpu);
  return Math.min((performance.now() - start) * 1e6, (user + system) * 1e3);
}
