import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { PathWatcher } from './path-watcher.js';

/** The longest wait between two reads. */
const MAX_WAIT_MS = 300;

/**
 * Network and container volumes send no file events, and a killed process causes none. So all stores are also
 * rescanned: as often as this share of a core allows, and at least at this interval. Timers and garbage collection
 * take up to twice as much again, and an idle `tail` must stay under 1%.
 */
const RESCAN_CPU_SHARE = 0.003;
const MAX_RESCAN_INTERVAL_MS = 30_000;

/** A `stat` of this many paths before each read costs about 0.1% of a core. */
const MAX_POLLED_PATHS = 50;

/** Tells `tail` and `summary --watch` when to read again, and which paths. The readers work out what is new. */
export class ChangeTracker {
  /** The stores have been read once, so a file that appears now may still be being written. */
  isPastFirstRead = false;
  #isStarted = false;
  #isClosed = false;
  #watcher = this.#newWatcher();
  /** The `mtimeMs` of each polled path at its last read, or undefined if it did not exist. */
  readonly #polled = new Map<string, number | undefined>();
  /** The changed paths and their ancestors: for the current read, and for the next. */
  #changedNow = new Set<string>();
  #changedNext = new Set<string>();
  #hasEvent = false;
  #wake: (() => void) | undefined;
  #rescanStart: NodeJS.CpuUsage | undefined;
  #rescanCosts = [0, 0];
  #rescanAt = 0;

  /** Until this is called, nothing is watched. */
  start(): void {
    this.#isStarted = true;
  }

  /** Whether the current read should include this file or folder. */
  shouldRead(path: string): boolean {
    if (!this.isPastFirstRead || this.#rescanStart) return true;
    return this.#changedNow.size > 0 && this.#changedNow.has(resolve(path));
  }

  /** Watches a file, or a folder's entries. Readers call this at each read, since the path may not exist yet. */
  watch(path: string): void {
    // A named pipe sends no reliable events, so every read includes it.
    if (this.#isStarted && !this.#watcher.add(resolve(path))) this.markChanged(path);
  }

  /** For a missing path, or a folder too large to watch: marks it as changed once its `mtimeMs` differs from this. */
  poll(path: string, mtimeMs: number | undefined): void {
    if (this.#polled.size < MAX_POLLED_PATHS) this.#polled.set(path, mtimeMs);
  }

  /** Includes the path in the next read, without making that read come sooner. */
  markChanged(path: string): void {
    for (let at = resolve(path); this.#isStarted && !this.#changedNext.has(at); at = dirname(at))
      this.#changedNext.add(at);
  }

  /** Call after each read. If that was a rescan, this schedules the next one. */
  endRead(): void {
    if (!this.#rescanStart) return;
    const { user, system } = process.cpuUsage(this.#rescanStart);
    this.#rescanStart = undefined;
    // The cheaper of the last two rescans counts, since one that found new data costs more than an idle one.
    this.#rescanCosts = [this.#rescanCosts[1] as number, (user + system) / 1000];
    const interval = Math.min(...this.#rescanCosts) / RESCAN_CPU_SHARE;
    this.#rescanAt = performance.now() + Math.min(interval, MAX_RESCAN_INTERVAL_MS);
  }

  /** Waits for a file event or for `MAX_WAIT_MS`, but for at least `minWaitMs`. */
  async waitForNextRead(minWaitMs: number): Promise<void> {
    const start = performance.now();
    await this.#watcher.flush();
    const timeLeft = (): number => start + (this.#hasEvent ? minWaitMs : MAX_WAIT_MS) - performance.now();
    // By `performance.now()`, a timer can fire up to two milliseconds early.
    while (!this.#isClosed && timeLeft() > 2) await this.#sleep(timeLeft());
    this.#hasEvent = false;
    this.isPastFirstRead = true;
    this.#checkPolled();
    // In a rescan the readers add their paths to the new watcher, and paths that are not watched yet are read.
    if (this.#watcher.isStale || this.#watcher.hasQueued) this.#rescanAt = 0;
    if (this.#watcher.isStale) this.#watcher = this.#newWatcher();
    [this.#changedNow, this.#changedNext] = [this.#changedNext, new Set()];
    if (performance.now() >= this.#rescanAt) this.#rescanStart = process.cpuUsage();
  }

  /** Stops watching, and ends a pending `waitForNextRead`. */
  close(): void {
    this.#isClosed = true;
    this.#watcher.close();
    this.#wake?.();
  }

  #sleep(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.#wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  #newWatcher(): PathWatcher {
    return new PathWatcher((path) => {
      this.markChanged(path);
      if (!this.#hasEvent) this.#wake?.();
      this.#hasEvent = true;
    });
  }

  #checkPolled(): void {
    for (const [path, mtimeMs] of this.#polled) {
      if (mtimeOf(path) === mtimeMs) continue;
      this.#polled.delete(path);
      this.markChanged(path);
    }
  }
}

function mtimeOf(path: string): number | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false })?.mtimeMs;
  } catch {
    return undefined;
  }
}
