import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { attachments } from '../../render/attachments.js';
import { isExiting } from '../counting/ticker.js';
import { onStatusSent } from '../requests/active-request.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import type { Failure } from './failure.js';
import { awaitsAnswer, REPORTS_TIMEOUT_MS, timeoutOf } from './failure-state.js';
import { failuresOf } from './recent-failures.js';

/** Outside requests, an older failure than these is decided at once. A request's failures always wait. */
const MAX_OUTSIDE = 1000;

interface Callbacks {
  /** Must call `delete`. */
  decide(failure: Failure): void;
  /** Removes the provisional files that are no longer needed, or all of them. Returns whether any are left. */
  removeFiles(isAll: boolean): boolean;
}

/** The pending failures, and when each is decided. Its timer keeps no process alive. */
export class PendingFailures {
  readonly #all = new Set<Failure>();
  readonly #outside = new Set<Failure>();
  readonly #ofRequest = attachments<Set<Failure>>();
  readonly #callbacks: Callbacks;
  #stopTimer: (() => void) | undefined;

  constructor(callbacks: Callbacks) {
    this.#callbacks = callbacks;
  }

  get isEmpty(): boolean {
    return this.#all.size === 0;
  }

  add(failure: Failure): void {
    if (failure.pending) this.#all.add(failure);
    if (failure.pending && !failure.served) this.#outside.add(failure);
    if (this.#outside.size > MAX_OUTSIDE) this.#callbacks.decide(this.#outside.values().next().value as Failure);
    if (isExiting()) this.decideAll();
    if (this.#stopTimer || !failure.pending) return;
    this.#stopTimer = repeatEvery(REPORTS_TIMEOUT_MS, this.#decideOverdue);
    process.on('exit', this.decideAll);
  }

  delete(failure: Failure): void {
    this.#all.delete(failure);
    this.#outside.delete(failure);
    if (failure.served) this.#ofRequest.get(failure.served)?.delete(failure);
  }

  /** With `awaitsStatus`, has the failure decided when the request's status is sent, or else its response. */
  addToRequest(failure: Failure, served: TrackedRequest, awaitsStatus: boolean): void {
    this.#outside.delete(failure);
    if (!awaitsStatus) return;
    const known = this.#ofRequest.get(served);
    const failures = (known ?? new Set<Failure>()).add(failure);
    if (known) return;
    this.#ofRequest.set(served, failures);
    onStatusSent(served, () => {
      for (const one of failures) this.#callbacks.decide(one);
    });
  }

  readonly decideAll = (): void => {
    for (const failure of this.#all) this.#callbacks.decide(failure);
    this.#callbacks.removeFiles(true);
  };

  /** Decides the failures that wait for no answer, or with `isOutsideOnly` those of no request. */
  decideReady(isOutsideOnly = false): void {
    for (const failure of isOutsideOnly ? this.#outside : this.#all)
      if (!awaitsAnswer(failure)) this.#callbacks.decide(failure);
  }

  readonly #decideOverdue = (): void => {
    if (!this.#callbacks.removeFiles(false) && this.isEmpty) {
      this.#stopTimer?.();
      this.#stopTimer = undefined;
      process.off('exit', this.decideAll);
    }
    const now = monotonicNow();
    for (const failure of this.#all)
      if (now - failure.since >= timeoutOf(failure, failuresOf(failure.served))) this.#callbacks.decide(failure);
  };
}
