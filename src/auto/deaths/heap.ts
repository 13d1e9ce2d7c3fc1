import type { Memory } from './vitals-file.js';

const MIB = 2 ** 20;

/** The limit of V8's old generation. `heap_size_limit` includes the young generation, which can be the larger part. */
export function heapLimit(): number {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const asked = Number([...flags.matchAll(/--max[-_]old[-_]space[-_]size[= ]"?(\d+)/g)].at(-1)?.[1]) * MIB;
  const whole = process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit;
  return asked > 0 && asked < whole ? asked : Math.round(0.95 * whole);
}

/** What the container, or else the machine, lets the process take. */
export function memoryLimit(): number {
  return Math.min(process.constrainedMemory() || Infinity, process.getBuiltinModule('node:os').totalmem());
}

/** The heap's figures leave out the young generation, which is nearly all garbage. */
export function measureMemory(): Memory {
  const spaces = process.getBuiltinModule('node:v8').getHeapSpaceStatistics();
  const old = spaces.filter(({ space_name: name }) => name !== 'new_space');
  return {
    rss: process.memoryUsage.rss(),
    heapUsed: old.reduce((sum, space) => sum + space.space_used_size, 0),
    heapTotal: old.reduce((sum, space) => sum + space.space_size, 0),
  };
}
