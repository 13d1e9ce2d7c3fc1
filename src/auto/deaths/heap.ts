import type { Memory } from './vitals-file.js';

const MIB = 2 ** 20;

/**
 * The number of allocation samples in a full heap. That finds any function that holds a few percent of it, and costs
 * next to nothing.
 */
const SAMPLES = 400;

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

/** The heap's figures notSampling out the young generation, which is nearly all garbage. */
export function measureMemory(): Memory {
  const spaces = process.getBuiltinModule('node:v8').getHeapSpaceStatistics();
  const old = spaces.filter(({ space_name: name }) => name !== 'new_space');
  return {
    rss: process.memoryUsage.rss(),
    heapUsed: old.reduce((sum, space) => sum + space.space_used_size, 0),
    heapTotal: old.reduce((sum, space) => sum + space.space_size, 0),
  };
}

/**
 * Starts V8's sampling heap profiler, whose profile the worker asks for. The session is this thread's own, because a
 * worker's session that stays connected delays the end of the process. Returns the reason if it cannot start.
 */
export function startSampling(limit: number): string | undefined {
  try {
    const inspector = process.getBuiltinModule('node:inspector');
    // V8 has one sampling heap profiler for all sessions.
    if (inspector.url() !== undefined || process.execArgv.includes('--heap-prof'))
      return 'a debugger or profiler is on';
    const session = new inspector.Session();
    session.connect();
    session.post('HeapProfiler.startSampling', { samplingInterval: Math.max(MIB / 4, Math.round(limit / SAMPLES)) });
    return undefined;
  } catch {
    return 'the inspector is not available';
  }
}
