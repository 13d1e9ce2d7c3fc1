import type { HeapProfiler } from 'node:inspector';
import type { HeapSample } from '../../processes/vitals.js';
import { parseFrames } from '../../record/stacks/node-frames.js';
import type { Frame } from '../../record/value.js';

type Allocator = HeapSample['allocators'][number];

const MAX_ALLOCATORS = 4;
const MAX_FRAMES = 8;
const MAX_NAME = 100;

/** An allocator with less than this share of the largest one's bytes is noise. */
const MIN_SHARE = 0.1;

/**
 * The functions that allocated the live heap. What a library or a built-in allocates is attributed to the application's
 * call of it.
 */
export function allocatorsOf({ head }: HeapProfiler.SamplingHeapProfile, root: string): Allocator[] {
  const byPlace = new Map<string, Allocator & { heaviest: number }>();
  const visit = ({ callFrame, selfSize, children }: HeapProfiler.SamplingHeapProfileNode, callers: Frame[]): void => {
    const { functionName, url, lineNumber, columnNumber } = callFrame;
    const place = `${url}:${lineNumber + 1}:${columnNumber + 1}`;
    const text = functionName ? `at ${functionName.slice(0, MAX_NAME)} (${place})` : `at ${place}`;
    const stack = url ? [...parseFrames(text, root).frames, ...callers] : callers;
    const owner = Math.max(
      0,
      stack.findIndex(({ app }) => app),
    );
    if (selfSize > 0 && stack[owner]) {
      const name = JSON.stringify(stack[owner]);
      const allocator = byPlace.get(name) ?? { bytes: 0, heaviest: 0, frames: [] };
      allocator.bytes += selfSize;
      if (selfSize > allocator.heaviest)
        Object.assign(allocator, {
          heaviest: selfSize,
          frames: stack.slice(Math.max(0, owner - 3)).slice(0, MAX_FRAMES),
        });
      byPlace.set(name, allocator);
    }
    for (const child of children) visit(child, stack);
  };
  visit(head, []);
  const sorted = [...byPlace.values()].sort((a, b) => b.bytes - a.bytes).slice(0, MAX_ALLOCATORS);
  const least = MIN_SHARE * (sorted[0]?.bytes ?? 0);
  return sorted.filter(({ bytes }) => bytes >= least).map(({ bytes, frames }) => ({ bytes, frames }));
}
