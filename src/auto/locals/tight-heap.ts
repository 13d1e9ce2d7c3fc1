import { heapLimit } from '../../capture/heap.js';

/** The share of the heap's limit past which it is tight, and so the most that a held value can take. */
const TIGHT_SHARE = 1 / 16;

/** Returns a function that tells whether the heap is too full to hold the application's values. It looks once a millisecond. */
export function tightHeapCheck(): (now: number) => boolean {
  const limit = heapLimit();
  let [isTight, checkedAt] = [false, -Infinity];
  return (now) => {
    if (now - checkedAt < 1) return isTight;
    const { used_heap_size: used, external_memory: external } = process.getBuiltinModule('node:v8').getHeapStatistics();
    [isTight, checkedAt] = [used + external > TIGHT_SHARE * limit, now];
    return isTight;
  };
}
