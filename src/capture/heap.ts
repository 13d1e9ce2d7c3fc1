const MIB = 2 ** 20;
/** Room for ffdc's own work, and for the application to go on. */
const RESERVE = 4 * MIB;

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

/** The first two figures leave out the young generation, which is nearly all garbage. */
export function measureHeap(): { heapUsed: number; heapTotal: number; heapYoung: number } {
  const heap = { heapUsed: 0, heapTotal: 0, heapYoung: 0 };
  for (const space of process.getBuiltinModule('node:v8').getHeapSpaceStatistics()) {
    if (space.space_name === 'new_space') heap.heapYoung = space.space_used_size + space.space_available_size;
    else {
      heap.heapUsed += space.space_used_size;
      heap.heapTotal += space.space_size;
    }
  }
  return heap;
}

let limit: number | undefined;

/** Whether this many more bytes surely fit. A heap that runs out ends the process, and that cannot be caught. */
export function hasHeapRoom(bytes: number): boolean {
  const { maxOldGenerationSizeMb = Infinity } = process.getBuiltinModule('node:worker_threads').resourceLimits ?? {};
  limit ??= Math.min(heapLimit(), maxOldGenerationSizeMb * MIB);
  const free = limit - RESERVE - measureHeap().heapUsed;
  // A container may have less left than the heap's limit allows.
  return bytes < free && (bytes < 16 * MIB || bytes < process.availableMemory());
}
