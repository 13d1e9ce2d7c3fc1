import { monotonicNow, repeatEvery } from '../clock.js';
import { finish, ROW_WORK, type Steps } from './steps.js';

/** How long a slice of work blocks the event loop, and how often a slice begins. */
const [SLICE_MS, SLICE_INTERVAL_MS] = [3, 6];

/** A slice does at least this much, so that one is enough for a small store, even if the process is killed next. */
const MIN_SLICE_WORK = 400 * ROW_WORK;

/**
 * After a run, a task waits for a multiple of the time that it took. After a long run, that keeps it to 1% of the time.
 */
const [WAIT_FACTOR, LONG_WAIT_FACTOR, LONG_RUN_MS] = [20, 100, 50];

/** Runs recurring work on a store in short slices, between which the application runs. */
export class SlicedTask {
  #steps: Steps | undefined;
  #stopTimer: (() => void) | undefined;
  #failure: { thrown: unknown } | undefined;
  #spentMs = 0;
  #dueAt = 0;

  get isDue(): boolean {
    return this.#steps === undefined && monotonicNow() >= this.#dueAt;
  }

  /** Runs one slice now and the rest from a timer. If earlier work is unfinished, continues that instead. */
  begin(steps: Steps): void {
    this.#steps ??= steps;
    this.proceed();
  }

  /** Runs a slice now, in case the event loop never reaches the timer. Throws what the timer's last slice threw. */
  proceed(): void {
    const failure = this.#failure;
    this.#failure = undefined;
    this.#slice();
    if (failure) throw failure.thrown;
  }

  /** Runs all the steps at once, and abandons any unfinished work. */
  complete(steps: Steps): void {
    this.#steps?.return();
    const start = monotonicNow();
    try {
      finish(steps);
    } finally {
      this.#spentMs = monotonicNow() - start;
      this.#scheduleNextRun();
    }
  }

  #slice(): void {
    const steps = this.#steps;
    if (!steps) return;
    const start = monotonicNow();
    let isOver = true;
    try {
      for (let work = 0; work < MIN_SLICE_WORK || monotonicNow() - start < SLICE_MS; ) {
        const step = steps.next();
        if (step.done) return;
        work += step.value;
      }
      isOver = false;
      this.#stopTimer ??= repeatEvery(SLICE_INTERVAL_MS, () => this.#sliceFromTimer());
    } finally {
      this.#spentMs += monotonicNow() - start;
      if (isOver) this.#scheduleNextRun();
    }
  }

  #sliceFromTimer(): void {
    try {
      this.#slice();
    } catch (thrown) {
      this.#failure = { thrown };
    }
  }

  #scheduleNextRun(): void {
    // Wait only briefly after the first run, which is slow because V8 has not compiled the code yet.
    const factor = this.#dueAt === 0 ? 1 : this.#spentMs < LONG_RUN_MS ? WAIT_FACTOR : LONG_WAIT_FACTOR;
    this.#dueAt = monotonicNow() + factor * this.#spentMs;
    this.#spentMs = 0;
    this.#stopTimer?.();
    this.#steps = this.#stopTimer = undefined;
  }
}
