import { monotonicNow } from '../../providers/clock.js';
import { isObjectLike } from '../../render/reflect.js';
import { sentStatus } from '../requests/active-request.js';
import type { TrackedRequest } from '../requests/tracked-request.js';
import type { Failure } from './failure.js';
import { findSame, SAME_FAILURE_WITHIN_MS } from './same-failure.js';
import type { SeenError } from './seen-error.js';

const MAX_LATEST = 8;
const MAX_PER_REQUEST = 16;
const NONE: readonly Failure[] = [];

/** The request's latest failures, oldest first. */
export function failuresOf(served: TrackedRequest | undefined): readonly Failure[] {
  return (served?.failures as Failure[] | undefined) ?? NONE;
}

/** Makes a failure one of the request's. Returns the oldest, if that has to make room. */
export function addToRequest(failure: Failure, served: TrackedRequest): Failure | undefined {
  failure.served = served;
  failure.isAfterStatus = sentStatus(served) !== undefined;
  served.failures ??= [];
  return served.failures.push(failure) > MAX_PER_REQUEST ? (served.failures.shift() as Failure) : undefined;
}

/** Finds the failure that an error belongs to, among those of its request and of the last seconds. */
export class RecentFailures {
  /** The failures outside requests, by the id of their first error. */
  readonly #byError = new WeakMap<object, Failure>();
  /** For copies and for the causes of wrappers, which `#byError` does not lead to. */
  readonly #latest: Failure[] = [];
  #lastOutsideAt = -Infinity;

  add(failure: Failure, served: TrackedRequest | undefined): void {
    const id = failure.errors[0]?.id;
    if (this.#latest.push(failure) > MAX_LATEST) this.#latest.shift();
    if (served) return;
    if (isObjectLike(id)) this.#byError.set(id, failure);
    this.#lastOutsideAt = failure.since;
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
    const known = [seen.id, ...seen.linkedIds].map((id) => this.#byError.get(id as object)).find(fits);
    return known ?? findSame(this.#latest.filter(fits), seen, isCopy);
  }
}
