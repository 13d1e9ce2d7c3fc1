import { existsSync, type FSWatcher, watch } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';

/** The longest that a follower waits for its next turn. */
const TURN = 300;

/**
 * File events do not cross network or container volumes, and a process that is killed causes none. So every store is
 * also swept: as often as this share of a core allows, and at least this often.
 */
const SWEEP_SHARE = 0.005;
const LONGEST_SWEEP_GAP = 30_000;

/** Tells a follower when to read again, and which paths. Events are only hints: readers know for themselves what is new. */
export class Changes {
  /** The stores have been read once, so whatever turns up now is arriving. */
  isPastStart = false;
  #isOn = false;
  readonly #watchers = new Map<string, FSWatcher | undefined>();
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

  /** Watches a file, or the files right in a folder. It is asked before each read, so a path may come to exist later. */
  watch(given: string): void {
    if (!this.#isOn) return;
    const path = resolve(given);
    if (this.#watchers.has(path) || !existsSync(path)) return;
    try {
      const watcher = watch(path, (event, name) => this.#onEvent(path, event, name));
      this.#watchers.set(path, watcher);
      watcher.on('error', () => this.#unwatch(path));
    } catch {
      // The sweeps carry on when the system is out of watches.
      this.#watchers.set(path, undefined);
    }
  }

  /** Has the path read again in the next turn, without hastening that. */
  note(path: string): void {
    for (let step = resolve(path); this.#isOn && !this.#noted.has(step); step = dirname(step)) this.#noted.add(step);
  }

  notify(): void {
    this.#isPending = true;
    this.#wake?.();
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
    const earliest = performance.now() + rest;
    if (!this.#isPending) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, TURN);
        this.#wake = () => {
          clearTimeout(timer);
          resolve();
        };
      });
    }
    if (performance.now() < earliest) await new Promise((resolve) => setTimeout(resolve, earliest - performance.now()));
    this.#isPending = false;
    this.isPastStart = true;
    [this.#current, this.#noted] = [this.#noted, new Set()];
    if (performance.now() >= this.#sweepAt) this.#sweepStart = process.cpuUsage();
  }

  close(): void {
    for (const watcher of this.#watchers.values()) watcher?.close();
  }

  #onEvent(path: string, event: string, name: string | null): void {
    this.note(name ? join(path, name) : path);
    // A watch stays with a file that is moved or deleted, so the next one at that path needs its own.
    if (event === 'rename' && name) {
      if (name === basename(path)) this.#unwatch(path);
      else if (this.#watchers.has(join(path, name))) this.#unwatch(join(path, name));
    }
    this.notify();
  }

  #unwatch(path: string): void {
    for (const [watched, watcher] of this.#watchers) {
      if (watched !== path && !watched.startsWith(path + sep)) continue;
      watcher?.close();
      this.#watchers.delete(watched);
      this.note(watched);
    }
  }
}
