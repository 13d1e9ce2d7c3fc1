import { heapLimit } from '../../deaths/heap.js';

/** The characters of code that are planned in about a second. */
const MAX_LENGTH = 2_000_000;
/** Bytes of heap for each character of dense code: to plan it, and to apply a plan. Both have a margin. */
const [TO_PLAN, TO_APPLY] = [400, 60];
/** What the parser itself takes, with room for the application to go on. */
const RESERVE = 4 * 2 ** 20;
/** Below this many bytes, asking how much is free costs more than the risk is worth. */
const NEGLIGIBLE = 2 ** 20;

const NO_ROOM = 'there is too little free memory to rewrite it';

let limit: number | undefined;

/** Why the source may not be parsed, if so. A heap that runs out ends the process, and that cannot be caught. */
export function obstacleToPlanning(source: string): string | undefined {
  // An inline source map is only a comment.
  const length = source.length - (/^\/\/# sourceMappingURL=data:.*/m.exec(source)?.[0].length ?? 0);
  if (length > MAX_LENGTH && process.env.FFDC_REWRITE_LARGE !== '1')
    return 'it is too large to rewrite within a second. Start once with FFDC_REWRITE_LARGE=1 to have it rewritten and cached';
  return fits(length * TO_PLAN + source.length * 4) ? undefined : NO_ROOM;
}

export function obstacleToApplying(source: string): string | undefined {
  const bytes = source.length * TO_APPLY;
  return bytes < NEGLIGIBLE || fits(bytes) ? undefined : NO_ROOM;
}

function fits(bytes: number): boolean {
  const { maxOldGenerationSizeMb = Infinity } = process.getBuiltinModule('node:worker_threads').resourceLimits ?? {};
  limit ??= Math.min(heapLimit(), maxOldGenerationSizeMb * 2 ** 20);
  let free = limit - RESERVE;
  for (const space of process.getBuiltinModule('node:v8').getHeapSpaceStatistics())
    if (space.space_name !== 'new_space') free -= space.space_used_size;
  // A container may have less left than the heap's limit allows.
  return bytes < free && (bytes < 16 * NEGLIGIBLE || bytes < process.availableMemory());
}
