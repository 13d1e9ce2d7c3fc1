// Runs one case of the benchmark in this process, and prints its result: node case.js <name> <directory> [argument]
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { instanceIn, KEYS, newContext, RECORDERS } from './recorders.js';

const [name, directory, argument] = process.argv.slice(2);
const context = newContext();
const error = new Error('the payment was declined');

/** Nanoseconds a call. */
async function timed(times, call, finish) {
  const start = performance.now();
  for (let i = 0; i < times; i++) call(i);
  await finish?.();
  return ((performance.now() - start) * 1e6) / times;
}

const mean = (values) => values.reduce((a, b) => a + b) / values.length;
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** 64 functions that each make an Error on a line of their own. */
function failingPlaces() {
  const source = KEYS.map(
    (_, index) => `function place${index}(message = 'declined') { return new Error(message); }`,
  ).join(',\n');
  return process
    .getBuiltinModule('node:vm')
    .runInThisContext(`[${source}]`, { filename: join(import.meta.dirname, 'places.js') });
}

const CASES = {
  async repeat() {
    const { record, finish } = await RECORDERS[argument](directory);
    const times = { pino: 20_000, winston: 10_000 }[argument] ?? 5e6;
    const call = (i) => record(error, KEYS[i & 63][0], KEYS[i & 63][1], context);
    await timed(times / 5, call, finish);
    return timed(times, call, finish);
  },

  async capture() {
    const [ffdc, places] = [await instanceIn(directory), failingPlaces()];
    if (argument.startsWith('variants')) ffdc.configure({ variants: 10 });
    const isFloor = argument.startsWith('floor');
    const message = (i) => (argument.endsWith('WithData') ? `order ${i} of "tenant ${i}" was declined` : undefined);
    const call = isFloor
      ? (i) => places[i & 63](message(i)).stack.length
      : (i) => ffdc.capture(places[i & 63](message(i)), context);
    await timed(10_000, call);
    const time = await timed(50_000, call);
    if (!isFloor && ffdc.summary().length !== 64) throw new Error('expected 64 keys');
    return time;
  },

  /** In batches, because Sentry drops events when more than 64 are in flight. */
  async first() {
    const { record, finish, sent } = await RECORDERS[argument](directory);
    const batches = [];
    for (let batch = 0; batch < 180; batch++) {
      batches.push(await timed(50, (i) => record(error, KEYS[i][0], `${batch}-${i}`, context), finish));
    }
    if (sent && sent.bytes < 9000 * 4000) throw new Error('Sentry dropped events');
    return mean(batches.slice(40));
  },

  async cold() {
    const { record, finish } = await RECORDERS[argument](directory);
    const first = await timed(1, () => record(error, ...KEYS[0], context), finish);
    const fifty = (name) => timed(50, (i) => record(error, KEYS[i][0], `${name}${i}`, context), finish);
    return { first, next: mean([await fifty('a'), await fifty('b')]) };
  },

  async keys() {
    const warm = await instanceIn(join(directory, 'warm'));
    await timed(10_000, (i) => warm.log(error, null, 'Warm', i, context));
    warm.close();
    const ffdc = await instanceIn(join(directory, 'timed'));
    const times = [];
    for (let key = 0; key < 10_000; key++)
      times.push(await timed(1, () => ffdc.log(error, null, KEYS[key & 63][0], key, context)));
    return {
      median: median(times.slice(-100)) / median(times.slice(50, 150)),
      mean: mean(times.slice(-2000)) / mean(times.slice(0, 2000)),
    };
  },

  async storage() {
    const { record } = await RECORDERS[argument](directory);
    await timed(100_000, () => record(error, ...KEYS[0], context));
    await sleep(1100);
    const files = readdirSync(directory, { recursive: true }).map((file) => statSync(join(directory, file)));
    return files.reduce((sum, stats) => sum + (stats.isFile() ? stats.size : 0), 0);
  },

  async heap() {
    const { record } = await RECORDERS.log(directory);
    const after = async (times) => {
      await timed(times, (i) => record(error, KEYS[i & 63][0], KEYS[i & 63][1], context));
      globalThis.gc();
      return process.memoryUsage().heapUsed;
    };
    const before = await after(1e6);
    return (await after(1e7)) - before;
  },

  /** The share of a core, once the garbage of the start has been collected. */
  async idle() {
    (await RECORDERS[argument](directory)).record(error, ...KEYS[0], context);
    await sleep(15_000);
    const start = process.cpuUsage();
    await sleep(20_000);
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 20e6;
  },
};

console.log(JSON.stringify(await CASES[name]()));
process.exit();
