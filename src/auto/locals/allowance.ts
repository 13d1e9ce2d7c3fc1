import { monotonicNow, repeatEvery } from '../../providers/clock.js';

/** Something that may be spent in a burst, and that comes back at a steady rate. */
export class Allowance {
  readonly #most: number;
  readonly #perMs: number;
  #left: number;
  #at = monotonicNow();

  constructor(most: number, perMs: number) {
    this.#most = this.#left = most;
    this.#perMs = perMs;
  }

  /** Below zero after an overdraft. */
  get left(): number {
    const now = monotonicNow();
    this.#left = Math.min(this.#most, this.#left + (now - this.#at) * this.#perMs);
    this.#at = now;
    return this.#left;
  }

  spend(amount: number): void {
    this.#left = this.left - amount;
  }

  /** Spends one, if there is one. */
  take(): boolean {
    const isThere = this.left >= 1;
    if (isThere) this.#left--;
    return isThere;
  }

  /** The milliseconds until this much is left. */
  timeUntil(amount: number): number {
    return Math.max(0, (amount - this.left) / this.#perMs);
  }
}

const SETTLED = Promise.resolve();

/** Calls `work` once, without keeping the process alive. No delay means as soon as the running code has returned. */
export function after(milliseconds: number, work: () => void): void {
  if (milliseconds === 0) return void SETTLED.then(work);
  const stop = repeatEvery(Math.ceil(milliseconds), () => {
    stop();
    work();
  });
}

/** Tells the milliseconds since it was made, on top of `before`. Time in which other processes ran does not count. */
export function stopwatch(before = 0): () => number {
  const [start, usage] = [monotonicNow(), process.cpuUsage()];
  return () => {
    const { user, system } = process.cpuUsage(usage);
    return before + Math.min(monotonicNow() - start, (user + system) / 1000);
  };
}
