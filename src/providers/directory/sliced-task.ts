import { monotonicNow, repeatEvery } from '../clock.js';
import { finish, ROW, type Steps } from './steps.js';

/** In milliseconds: how long a slice of work holds the event loop, and how often one begins. */
const [SLICE, SLICE_INTERVAL] = [3, 6];

/** A slice does at least this much, so that a small store is done in one, even by a process that is about to be killed. */
const LEAST_WORK = 400 * ROW;

/** How many times as long as its work a chore rests. Work past `HEAVY` milliseconds takes one percent of the time. */
const [LIGHT_REST, HEAVY_REST, HEAVY] = [20, 100, 50];

/** Work on a store that comes up again and again. It is done in slices, between which the application runs. */
export class SlicedTask {
  #steps: Steps | undefined;
  #stopTimer: (() => void) | undefined;
  #failure: { thrown: unknown } | undefined;
  #spent = 0;
  #dueAt = 0;

  get isDue(): boolean {
    return this.#steps === undefined && monotonicNow() >= this.#dueAt;
  }

  /** Does one slice of the work, and the rest from a timer. Work that is under way comes first, and stands for it. */
  begin(steps: Steps): void {
    this.#steps ??= steps;
    this.proceed();
  }

  /** Does a slice now, for a process that may never yield to the timer. Throws what the timer's last slice threw. */
  proceed(): void {
    const failure = this.#failure;
    this.#failure = undefined;
    this.#slice();
    if (failure) throw failure.thrown;
  }

  /** Does the work in one go, instead of any that is under way. */
  complete(steps: Steps): void {
    this.#steps?.return();
    const start = monotonicNow();
    try {
      finish(steps);
    } finally {
      this.#spent = monotonicNow() - start;
      this.#rest();
    }
  }

  #slice(): void {
    const steps = this.#steps;
    if (!steps) return;
    const start = monotonicNow();
    let isOver = true;
    try {
      for (let work = 0; work < LEAST_WORK || monotonicNow() - start < SLICE; ) {
        const step = steps.next();
        if (step.done) return;
        work += step.value;
      }
      isOver = false;
      this.#stopTimer ??= repeatEvery(SLICE_INTERVAL, () => this.#sliceQuietly());
    } finally {
      this.#spent += monotonicNow() - start;
      if (isOver) this.#rest();
    }
  }

  #sliceQuietly(): void {
    try {
      this.#slice();
    } catch (thrown) {
      this.#failure = { thrown };
    }
  }

  #rest(): void {
    // The first run is slow only because the code is cold.
    const factor = this.#dueAt === 0 ? 1 : this.#spent < HEAVY ? LIGHT_REST : HEAVY_REST;
    this.#dueAt = monotonicNow() + factor * this.#spent;
    this.#spent = 0;
    this.#stopTimer?.();
    this.#steps = this.#stopTimer = undefined;
  }
}
