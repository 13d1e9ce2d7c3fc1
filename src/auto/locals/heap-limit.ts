import type { HeapInfo } from 'node:v8';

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
  const excess = heapStatistics().heap_size_limit - original;
  for (let bytes = 0; bytes < excess; bytes += PIECE * BYTES_PER_NUMBER) ballast.push(new Array(PIECE).fill(0));
}

export function heapStatistics(): HeapInfo {
  return process.getBuiltinModule('node:v8').getHeapStatistics();
}
