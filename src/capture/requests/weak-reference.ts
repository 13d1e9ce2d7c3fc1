// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');

const MAX_GROWTH_BYTES = 4 * 1024 * 1024;
const MAX_SMALL = 4;

/** The memory in use when this turn of the event loop made its first `WeakRef`. */
let usedAtFirst: number | undefined;
let smallOnes = 0;

/**
 * A `WeakRef`, unless that could hold much memory. V8 keeps the target of a new one alive until the event loop turns, so
 * a loop that only awaits promises would keep all its data. A few targets that are small now get one all the same.
 */
export function weakReference<Target extends object>(target: Target, isSmall = false): WeakRef<Target> | undefined {
  const { used_heap_size: heap, external_memory: external } = process.getBuiltinModule('node:v8').getHeapStatistics();
  if (usedAtFirst === undefined) setImmediate(endTurn).unref();
  usedAtFirst = Math.min(usedAtFirst ?? Infinity, heap + external);
  const isSafe = heap + external - usedAtFirst < MAX_GROWTH_BYTES || (isSmall && smallOnes++ < MAX_SMALL);
  return isSafe ? new WeakRef(target) : undefined;
}

function endTurn(): void {
  [usedAtFirst, smallOnes] = [undefined, 0];
}
