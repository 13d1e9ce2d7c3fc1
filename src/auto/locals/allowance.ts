import { monotonicNow } from '../../providers/clock.js';

/** An amount that may be spent in a burst, and that comes back at a steady rate. */
export class Allowance {
  readonly #most: number;
  readonly #perMs: number;
  #left: number;
  #at = monotonicNow();

  constructor(most: number, perMs: number) {
    this.#most = this.#left = most;
    this.#perMs = perMs;
  }

  /** Below zero after more was spent than was left. */
  get left(): number {
    const now = monotonicNow();
    this.#left = Math.min(this.#most, this.#left + (now - this.#at) * this.#perMs);
    this.#at = now;
    return this.#left;
  }

  /** Spends one, if there is one. */
  take(): boolean {
    const isThere = this.left >= 1;
    if (isThere) this.#left--;
    return isThere;
  }

  /** Spends the milliseconds that `work` takes. Time in which other processes ran does not count. */
  spendOn<Result>(work: () => Result): Result {
    const [start, usage] = [monotonicNow(), process.cpuUsage()];
    try {
      return work();
    } finally {
      const { user, system } = process.cpuUsage(usage);
      this.#left -= Math.min(monotonicNow() - start, (user + system) / 1000);
    }
  }
}

const MAX_KINDS = 1000;

/** An allowance for each kind of something. */
export class Allowances<Kind> {
  readonly #all = new Map<Kind, Allowance>();
  readonly #create: () => Allowance;

  constructor(most: number, perMs: number) {
    this.#create = () => new Allowance(most, perMs);
  }

  has(kind: Kind): boolean {
    return this.#all.has(kind);
  }

  take(kind: Kind): boolean {
    const known = this.#all.get(kind);
    if (known) return known.take();
    if (this.#all.size >= MAX_KINDS) this.#all.clear();
    this.#all.set(kind, this.#create());
    return this.take(kind);
  }
}
