import { statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { PathWatcher } from './path-watcher.js';

/** The longest that a follower waits for its next turn. */
const TURN = 300;

/**
 * File events do not cross network or container volumes, and a process that is killed causes none. So every store is
 * also swept: as often as this share of a core allows, and at least this often.
 */
const SWEEP_SHARE = 0.005;
const LONGEST_SWEEP_GAP = 30_000;

/** A `stat` of this many folders in each turn costs about 0.1% of a core. */
const MAX_POLLED_FOLDERS = 50;

/** Tells a follower when to read again, and which paths. Events are only hints: readers know for themselves what is new. */
export class Changes {
  /** The stores have been read once, so whatever turns up now is arriving. */
  isPastStart = false;
  #isOn = false;
  #isClosed = false;
  #watcher = this.#newWatcher();
  /** The `mtimeMs` of each polled folder at its last read. */
  readonly #polled = new Map<string, number>();
  /** Paths with news, and the folders above them: those of this turn, and of the next. */
  #current = new Set<string>();
  #noted = new Set<string>();
  #isPending = false;
  #wake: (() => void) | undefined;
  #sweepStart: NodeJS.CpuUsage | undefined;
  #sweepCosts = [0, 0];
  #sweepAt = 0;

  /** Until then nothing is watched, and every path is of concern. */
  start(): void {
    this.#isOn = true;
  }

  /** Whether what is at the path, or below it, is to be read in this turn. */
  concerns(path: string): boolean {
    if (!this.isPastStart || this.#sweepStart) return true;
    return this.#current.size > 0 && this.#current.has(resolve(path));
  }

  /** Watches a file, or the entries of a folder. Readers call this at each read, so a path may come to exist later. */
  watch(path: string): void {
    // A named pipe sends no reliable events, so it is read in every turn.
    if (this.#isOn && !this.#watcher.add(resolve(path))) this.note(path);
  }

  /** For a folder with too many files to watch: has it read again in the first turn that finds another `mtimeMs`. */
  poll(path: string, mtimeMs: number): void {
    if (this.#polled.size < MAX_POLLED_FOLDERS) this.#polled.set(path, mtimeMs);
  }

  /** Has the path read again in the next turn, without hastening that. */
  note(path: string): void {
    for (let step = resolve(path); this.#isOn && !this.#noted.has(step); step = dirname(step)) this.#noted.add(step);
  }

  /** To be called when a turn's reading is done. */
  endRead(): void {
    if (!this.#sweepStart) return;
    const { user, system } = process.cpuUsage(this.#sweepStart);
    this.#sweepStart = undefined;
    // A sweep that found much to read says nothing of what an idle one costs.
    this.#sweepCosts = [this.#sweepCosts[1] as number, (user + system) / 1000];
    const gap = Math.min(...this.#sweepCosts) / SWEEP_SHARE;
    this.#sweepAt = performance.now() + Math.min(gap, LONGEST_SWEEP_GAP);
  }

  /** Begins the next turn at the next sign of a change, but no sooner than `rest` milliseconds from now. */
  async next(rest: number): Promise<void> {
    const start = performance.now();
    await this.#watcher.flush();
    const timeLeft = (): number => start + (this.#isPending ? rest : TURN) - performance.now();
    // A timer can fire up to two milliseconds early by this clock.
    while (!this.#isClosed && timeLeft() > 2) await this.#sleep(timeLeft());
    this.#isPending = false;
    this.isPastStart = true;
    this.#notePolled();
    // A sweep has every reader give its paths to a new watcher, and covers the paths that are not watched yet.
    if (this.#watcher.isStale || this.#watcher.hasQueued) this.#sweepAt = 0;
    if (this.#watcher.isStale) this.#watcher = this.#newWatcher();
    [this.#current, this.#noted] = [this.#noted, new Set()];
    if (performance.now() >= this.#sweepAt) this.#sweepStart = process.cpuUsage();
  }

  /** Stops watching, and ends a wait in `next`. */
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
      this.note(path);
      if (!this.#isPending) this.#wake?.();
      this.#isPending = true;
    });
  }

  #notePolled(): void {
    for (const [path, mtimeMs] of this.#polled) {
      if (mtimeOf(path) === mtimeMs) continue;
      this.#polled.delete(path);
      this.note(path);
    }
  }
}

function mtimeOf(path: string): number | undefined {
  try {
    return statSync(path).mtimeMs;
  } catch {
    return undefined;
  }
}
