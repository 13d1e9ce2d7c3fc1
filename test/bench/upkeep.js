// How long a store's upkeep holds the event loop. As a script, it is the process that is measured.
import { existsSync, linkSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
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
          linkAll(full, store);
          rounds.push(JSON.parse(run(process.execPath, [import.meta.filename, store, String(maxBytes)])));
        });
      }
      const best = (name) => Math.min(...rounds.map((one) => one[name]));
      const hold = `longest hold ${time(best('own'))} of CPU (${time(best('wall'))} by the clock)`;
      const result = `${hold}; the call takes ${time(best('call'))}, and all is done after ${time(best('all'))}`;
      row(work, result, `≤ ${time(MOST)} at a time`, best('own') <= MOST);
    }
  },
};

if (process.argv[1] === import.meta.filename) console.log(JSON.stringify(await measure(...process.argv.slice(2))));

/** Far quicker than a copy, and as good: a store's files are replaced, and never changed. */
function linkAll(from, to) {
  mkdirSync(to, { recursive: true });
  for (const entry of readdirSync(from, { withFileTypes: true }))
    (entry.isDirectory() ? linkAll : linkSync)(join(from, entry.name), join(to, entry.name));
}

/** In nanoseconds. The code is warmed on another store, since the group `cold` measures a process's first capture. */
async function measure(store, maxBytes) {
  const warm = createFfdc({ log: join(store, 'warm/') });
  warm.log(new Error('x'), null, 'Bench', 'warm');
  warm.close();
  const reportedAt = () => statSync(join(store, 'summary.txt')).mtimeMs;
  const [before, start] = [reportedAt(), performance.now()];
  const ffdc = createFfdc({ log: `${store}/`, retention: { maxBytes: Number(maxBytes) } });
  const call = await held(() => ffdc.log(new Error('x'), null, 'Bench', 'first'));
  const holds = [call];
  while (reportedAt() === before) holds.push(await held(() => sleep(1)));
  const longest = (clock) => Math.max(...holds.map((hold) => hold[clock]));
  return { call: call.own, own: longest('own'), wall: longest('wall'), all: (performance.now() - start) * 1e6 };
}

async function held(work) {
  const [start, ran] = [performance.now(), threadTime()];
  await work();
  const wall = (performance.now() - start) * 1e6;
  return { wall, own: Math.min(wall, threadTime() - ran) };
}

/** How long this thread has had a core, which other programs cannot stretch. Only Linux tells. */
function threadTime() {
  const file = '/proc/thread-self/schedstat';
  return existsSync(file) ? Number.parseInt(readFileSync(file, 'latin1'), 10) : performance.now() * 1e6;
}
