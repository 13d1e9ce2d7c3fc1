import { monotonicNow } from '../../providers/clock.js';
import { isObjectLike } from '../../render/reflect.js';
import { sentStatus } from '../requests/active-request.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import type { Failure } from './failure.js';
import { findSame, SAME_FAILURE_WITHIN_MS } from './same-failure.js';
import type { SeenError } from './seen-error.js';

const { executionAsyncId } = process.getBuiltinModule('node:async_hooks');

const MAX_LATEST = 8;
/** A request's last few failures are always remembered, and more of them while all requests together have few. */
const [MIN_PER_REQUEST, MAX_PER_REQUEST, MAX_FURTHER] = [2, 16, 500];
/** The application may keep any number of errors, so only this many, or twice as many, lead to their failures. */
const MAX_BY_ERROR = 500;
/** Callbacks can share an async id, so time tells them apart too. A first capture can take this long. */
const MAX_CALLBACK_MS = 250;
const NONE: readonly Failure[] = [];

/** The request's latest failures, oldest first. */
export function failuresOf(served: TrackedRequest | undefined): readonly Failure[] {
  return (served?.failures as Failure[] | undefined) ?? NONE;
}

/** Finds the failure that an error belongs to, among those of its request and of the last seconds. */
export class RecentFailures {
  /** The failures outside requests, by the id of their first error. */
  #byError = { newer: new WeakMap<object, Failure>(), older: new WeakMap<object, Failure>(), added: 0 };
  /** The failures that are not among the last few of their requests, oldest first. */
  readonly #further = new Set<Failure>();
  /** For copies and for the causes of wrappers, which `#byError` does not lead to. */
  readonly #latest: Failure[] = [];
  #lastOutsideAt = -Infinity;
  #lastReported = { asyncId: -1, at: 0 };

  /** Whether the running callback has reported a failure, whatever its request. */
  get hasOneOfThisCallback(): boolean {
    const { asyncId, at } = this.#lastReported;
    return asyncId === executionAsyncId() && monotonicNow() - at < MAX_CALLBACK_MS;
  }

  add(failure: Failure, served: TrackedRequest | undefined): void {
    const id = failure.errors[0]?.id;
    if (this.#latest.push(failure) > MAX_LATEST) this.#latest.shift();
    if (failure.pending?.stage !== 'inferred') this.#lastReported = { asyncId: executionAsyncId(), at: failure.since };
    if (served) return;
    if (this.#byError.added++ === MAX_BY_ERROR)
      this.#byError = { newer: new WeakMap(), older: this.#byError.newer, added: 0 };
    if (isObjectLike(id)) this.#byError.newer.set(id, failure);
    this.#lastOutsideAt = failure.since;
  }

  /** Makes a failure one of the request's. Returns those that are forgotten to make room. */
  addToRequest(failure: Failure, served: TrackedRequest): Failure[] {
    failure.served = served;
    failure.isAfterStatus = sentStatus(served) !== undefined;
    const failures = [...failuresOf(served).filter(({ state }) => state !== 'recovered'), failure];
    served.failures = failures;
    const further = failures.at(-MIN_PER_REQUEST - 1);
    if (further) this.#further.add(further);
    const forgotten = new Set(failures.slice(0, -MAX_PER_REQUEST));
    if (this.#further.size - forgotten.size > MAX_FURTHER)
      forgotten.add(this.#further.values().next().value as Failure);
    for (const one of forgotten) {
      this.#further.delete(one);
      if (one.served) one.served.failures = failuresOf(one.served).filter((other) => other !== one);
    }
    return [...forgotten];
  }

  /**
   * `served` is the request whose flow the error was seen in, and `isOpen` says that it is not over. Two requests that
   * meet one error, such as a cached rejection, have a failure each.
   */
  find(seen: SeenError, isCopy: boolean, served: TrackedRequest | undefined, isOpen: boolean): Failure | undefined {
    const own = findSame(failuresOf(served), seen, isCopy);
    if (own || !isObjectLike(seen.id)) return own;
    const oldest = monotonicNow() - SAME_FAILURE_WITHIN_MS;
    if (isOpen && this.#lastOutsideAt < oldest) return undefined;
    const fits = (failure: Failure | undefined): failure is Failure =>
      failure !== undefined && failure.since > oldest && !(isOpen && failure.served);
    const { newer, older } = this.#byError;
    const known = [seen.id, ...seen.linkedIds]
      .map((id) => newer.get(id as object) ?? older.get(id as object))
      .find(fits);
    return known ?? findSame(this.#latest.filter(fits), seen, isCopy);
  }
}
