import { monotonicNow, repeatEvery } from '../../providers/clock.js';
import { attachments } from '../../render/attachments.js';
import { isExiting } from '../counting/ticker.js';
import { isClosed, onStatusSent, sentStatus } from '../requests/active-request.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import type { Failure } from './failure.js';
import { isSoleExplanation } from './outcome.js';
import { failuresOf } from './recent-failures.js';

/** How long other reports of a failure are waited for, and how often the timeouts are checked. */
const REPORTS_TIMEOUT_MS = 100;
/** How long an answer is waited for: from a request whose client has gone, and from any other. */
const [ABANDONED_TIMEOUT_MS, ANSWER_TIMEOUT_MS] = [1000, 5000];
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

  /** Has the failure decided when the request's status is sent. */
  awaitStatus(failure: Failure, served: TrackedRequest): void {
    this.#outside.delete(failure);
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
    for (const failure of this.#all) if (now - failure.since >= timeoutOf(failure)) this.#callbacks.decide(failure);
  };
}

function timeoutOf(failure: Failure): number {
  const { served, pending } = failure;
  if (!served || !awaitsAnswer(failure)) return REPORTS_TIMEOUT_MS;
  if (isClosed(served)) return ABANDONED_TIMEOUT_MS;
  // A line below the error level does not count without an answer, so nothing is gained by giving up on it.
  return pending?.isOnlyMentioned && isSoleExplanation(pending, failuresOf(served)) ? Infinity : ANSWER_TIMEOUT_MS;
}

function awaitsAnswer({ served }: Failure): boolean {
  return served !== undefined && sentStatus(served) === undefined;
}
