import type { Writer } from '../record/counts/counts.js';
import type { ProcessInfo } from '../record/incident.js';
import type { Frame } from '../record/value.js';

/**
 * What a running process keeps on disk about itself, and removes when it exits. The file is three lines of JSON, one for
 * each interface here. Each has a fixed width, so that it can be rewritten in place.
 */
export interface Vitals extends MemorySeen, Partial<HeapSample>, VitalsHead {}

export interface MemorySeen {
  time: string;
  /** Bytes, as are the others. */
  rss: number;
  /** While the main thread is stuck, this is estimated from the growth of `rss`. */
  heapUsed: number;
  heapTotal: number;
  /** A child's fatal signal that has just been recorded. A wrapper passes it on by dying of it too. */
  relays?: string | undefined;
}

export interface VitalsHead {
  ffdc: 1;
  kind: 'vitals';
  writer: Writer;
  process: ProcessInfo;
  started: string;
  ppid: number;
  /** The `ffdc run` that it was started under. */
  run?: string | undefined;
  /** Whether the watcher `locals` was asked for. */
  hasLocals?: boolean | undefined;
  /** What V8 lets the heap's long-lived objects take, and what the container or machine lets the process take. */
  heapLimit: number;
  memoryLimit: number;
}

export interface HeapSample {
  /** The heap's size right after a full collection. */
  heapLive: number;
  /** The stacks that allocated the most of what is still alive, largest first. */
  allocators: { bytes: number; frames: Frame[] }[];
}

export const MEMORY_LINE_BYTES = 256;
export const HEAD_LINE_BYTES = 3840;
export const SAMPLE_LINE_BYTES = 16_384;
