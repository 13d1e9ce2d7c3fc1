/** Numbers in one piece of ballast: half a megabyte. */
const PIECE = 64 * 1024;
const BYTES_PER_NUMBER = 8;

const ballast: number[][] = [];

/**
 * With the debugger on, V8 answers a full heap by making its limit four times as high. Turning the debugger off takes
 * that back only as far as a quarter above what is in use. This fills the difference, so that the application has
 * just the room that it was given, and ends where it would have.
 */
export function holdHeapLimit(original: number): void {
  const pieces = (heapSizeLimit() - original) / (PIECE * BYTES_PER_NUMBER);
  while (ballast.length < pieces) ballast.push(new Array(PIECE).fill(0));
}

export function heapSizeLimit(): number {
  return process.getBuiltinModule('node:v8').getHeapStatistics().heap_size_limit;
}
