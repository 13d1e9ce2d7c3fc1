import type { Session } from 'node:inspector/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { HEARTBEAT_MS } from '../../processes/liveness.js';
import { type Layout, layouts } from '../../record/stacks/paths.js';
import { attempt } from '../attempt.js';
import { withSession } from '../worker/session.js';
import { allocatorsOf } from './allocators.js';
import { findCgroup } from './cgroup.js';
import { type Memory, VitalsFile } from './vitals-file.js';

export interface MemoryJob {
  shared: Int32Array;
  /** The lower of the heap's limit and the process's. */
  limit: number;
  root: string;
  layout: Layout | undefined;
  /** One integer, which is 1 while V8's heap profile is ours. */
  isSampling: Int32Array;
}

/** The share of the limit at which the allocators are first asked for, and the growth after which they are again. */
const [FIRST_SAMPLE, NEXT_SAMPLE] = [0.4, 0.2];

/**
 * `getSamplingProfile` makes V8 collect all garbage. If the heap had not grown after all, the worker waits this many
 * times as long as that took.
 */
const PAUSE_FACTOR = 50;

/** The quickest growth that the worker keeps up with, in bytes a millisecond, and the bounds of its pause. */
const [FASTEST_GROWTH_PER_MS, MIN_PAUSE_MS, MAX_PAUSE_MS] = [4 * 2 ** 20, 15, 1000];

/** The least pause between two looks at a cgroup whose use is steady. */
const STEADY_PAUSE_MS = 250;

/** A smaller change of the process's size, or of its cgroup's, is not worth writing. */
const NOTABLE_CHANGE = 0.02;

/** In the worker: keeps the vitals fresh even while the main thread is stuck, and samples the heap as it fills. */
export async function watchMemory({ shared, limit, root, layout, isSampling }: MemoryJob): Promise<void> {
  if (layout) layouts.set(root, layout);
  const file = new VitalsFile(shared);
  const sampler = new Sampler(file, limit, root);
  const measureGroup = findCgroup();
  const isNotable = (now: number, before: number): boolean => Math.abs(now - before) > NOTABLE_CHANGE * before;
  let written = { rss: 0, groupUsed: 0, at: 0 };
  for (;;) {
    const [memory, group] = [estimate(file.measured, limit), measureGroup?.()];
    const { groupUsed = 0, groupLimit = Infinity } = group ?? {};
    file.group = group;
    if (
      isNotable(memory.rss, written.rss) ||
      isNotable(groupUsed, written.groupUsed) ||
      performance.now() - written.at > HEARTBEAT_MS / 2
    ) {
      file.writeMemory(memory);
      written = { rss: memory.rss, groupUsed, at: performance.now() };
    }
    if (Atomics.load(isSampling, 0) === 1) sampler.consider(memory);
    // Many containers are always nearly full, so their room sets the pace only while the figures change.
    const isSteady = performance.now() - written.at > MAX_PAUSE_MS;
    const groupRoom = Math.max(groupLimit - groupUsed, isSteady ? STEADY_PAUSE_MS * FASTEST_GROWTH_PER_MS : 0);
    const room = Math.min(limit - memory.heapUsed, groupRoom);
    await sleep(Math.min(MAX_PAUSE_MS, Math.max(MIN_PAUSE_MS, room / FASTEST_GROWTH_PER_MS)));
  }
}

/** The process's size is the one figure that a worker can read without disturbing the main thread. */
function estimate(measured: Memory, limit: number): Memory {
  const rss = currentRss() ?? measured.rss;
  const heapUsed = Math.min(Math.max(limit, measured.heapUsed), measured.heapUsed + Math.max(0, rss - measured.rss));
  return { rss, heapUsed, heapTotal: Math.max(heapUsed, measured.heapTotal) };
}

/** This opens a file, which fails when the process has no descriptors left. */
function currentRss(): number | undefined {
  return attempt(process.memoryUsage.rss);
}

class Sampler {
  #threshold: number;
  #pausedUntil = 0;
  #isSampling = false;

  constructor(
    private readonly file: VitalsFile,
    private readonly limit: number,
    private readonly root: string,
  ) {
    this.#threshold = FIRST_SAMPLE * limit;
  }

  /**
   * Asks for a sample if the heap has grown enough. It does not wait for the answer, which a dying thread never gives.
   */
  consider({ heapUsed }: Memory): void {
    // A heap that has recovered may fill again, with something else.
    this.#threshold = Math.max(
      FIRST_SAMPLE * this.limit,
      Math.min(this.#threshold, heapUsed + NEXT_SAMPLE * this.limit),
    );
    if (heapUsed < this.#threshold || this.#isSampling || performance.now() < this.#pausedUntil) return;
    this.#isSampling = true;
    void withSession((session) => this.#sample(session))
      .catch(() => (this.#pausedUntil = performance.now() + HEARTBEAT_MS))
      .finally(() => (this.#isSampling = false));
  }

  async #sample(session: Session): Promise<void> {
    // What grew may have been buffers, which lie outside the heap.
    if ((await this.#measure(session)) < this.#threshold) return;
    const start = performance.now();
    const [{ profile }, heapLive] = await Promise.all([
      session.post('HeapProfiler.getSamplingProfile'),
      this.#measure(session),
    ]);
    this.file.writeSample({ heapLive, allocators: allocatorsOf(profile, this.root) });
    const hasGrown = heapLive >= this.#threshold - (NEXT_SAMPLE / 2) * this.limit;
    if (hasGrown) this.#threshold = heapLive + NEXT_SAMPLE * this.limit;
    else this.#pausedUntil = performance.now() + PAUSE_FACTOR * (performance.now() - start);
  }

  async #measure(session: Session): Promise<number> {
    const usage = (await session.post('Runtime.getHeapUsage')) as unknown as { usedSize: number; totalSize: number };
    const memory = { rss: currentRss() ?? 0, heapUsed: usage.usedSize, heapTotal: usage.totalSize };
    this.file.measured = memory;
    this.file.writeMemory(memory);
    return usage.usedSize;
  }
}
