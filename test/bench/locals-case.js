// One measurement for locals.js, in a process of its own. It never mentions ffdc, and prints JSON.
import { setTimeout as sleep, setImmediate as turn } from 'node:timers/promises';

function cpuTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) * 1000;
}

function fail(row) {
  try {
    return row.customer.city;
  } catch {}
}

const CASES = {
  /** The median of throws that come too seldom to be muted. */
  async pause() {
    const times = [];
    for (let id = 0; id < 9; id++) {
      await sleep(id < 4 ? 50 : 1000);
      const start = performance.now();
      fail({ id });
      times.push((performance.now() - start) * 1e6);
    }
    return times.sort((a, b) => a - b)[times.length >> 1];
  },

  async await() {
    const AWAITS = 1_000_000;
    await sleep(500);
    const start = cpuTime();
    for (let count = 0; count < AWAITS; count++) await count;
    return (cpuTime() - start) / AWAITS;
  },

  /** Each row is 8 KB, so that any that are kept show. */
  async storm() {
    const heapAfter = async (throws) => {
      for (let id = 0; id < throws; id++) {
        fail({ id, cells: new Array(1000).fill(id) });
        if (id % 100 === 0) await turn();
      }
      globalThis.gc();
      return process.memoryUsage().heapUsed;
    };
    const [before, start] = [await heapAfter(10_000), cpuTime()];
    return { growth: (await heapAfter(100_000)) - before, each: (cpuTime() - start) / 100_000 };
  },
};

console.log(JSON.stringify(await CASES[process.argv[2]]()));
