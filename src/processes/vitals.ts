import type { Writer } from '../record/counts/counts.js';
import type { ProcessInfo } from '../record/incident.js';
import type { Frame } from '../record/value.js';

/**
 * What a running process keeps on disk about itself, and removes when it exits. The file is three lines of JSON, one for
 * each interface here. Each has a fixed width, so that it can be rewritten in place.
 */
export interface Vitals extends MemorySeen, Partial<HeapSample>, VitalsHead {}

/** The latest memory figures of a process. */
export interface MemorySeen extends Partial<GroupMemory> {
  time: string;
  /** In bytes, as are the heap's sizes. */
  rss: number;
  /** While the main thread is blocked, this is estimated from the growth of `rss`. */
  heapUsed: number;
  heapTotal: number;
  /** What the young generation can hold, and so what one collection can add to `heapUsed`. */
  heapYoung?: number;
  /** A child's fatal signal that is already recorded. A wrapper that dies of it too is not a second failure. */
  relays?: string | undefined;
}

/** The cgroup that limits the process, such as its container, in bytes. The use is of all its processes, without caches. */
export interface GroupMemory {
  groupUsed: number;
  groupLimit: number;
}

export interface VitalsHead {
  ffdc: 1;
  kind: 'vitals';
  writer: Writer;
  process: ProcessInfo;
  started: string;
  ppid: number;
  /** Identifies the `ffdc run` that the process was started under. */
  run?: string | undefined;
  /** V8's limit for the heap's long-lived objects, and the container's or machine's limit for the process. */
  heapLimit: number;
  memoryLimit: number;
}

export interface HeapSample {
  /** The heap's size right after a full garbage collection. */
  heapLive: number;
  /** The stacks that allocated the most of what is still alive, largest first. */
  allocators: { bytes: number; frames: Frame[] }[];
}

export const MEMORY_LINE_BYTES = 256;
export const HEAD_LINE_BYTES = 3840;
export const SAMPLE_LINE_BYTES = 16_384;
