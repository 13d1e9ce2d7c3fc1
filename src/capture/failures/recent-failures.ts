import { monotonicNow } from '../../providers/clock.js';
import { isObjectLike } from '../../render/reflect.js';
import type { ActiveRequest } from '../requests/active-request.js';
import { attachments } from '../requests/attachments.js';
import { errorsIn } from './errors-in.js';
import type { Failure } from './failure.js';
import { findSame } from './same-failure.js';

/** Where no request ties them together, how long an error that is seen again is taken for the same failure. */
const SAME_FAILURE_WITHIN_MS = 10_000;
const MAX_LATEST = 8;
const MAX_PER_REQUEST = 16;
const NONE: readonly Failure[] = [];

/** Remembers the failures of each request and of the last moments, to find the one that an error belongs to. */
export class RecentFailures {
  readonly #byRequest = attachments<Failure[]>();
  readonly #byError = new WeakMap<object, Failure>();
  /** For copies and for the causes of wrappers, which `#byError` does not lead to. */
  readonly #latest: Failure[] = [];
  #lastOutsideAt = -Infinity;

  add(failure: Failure, served: ActiveRequest | undefined): void {
    const [error] = failure.errors;
    if (this.#latest.push(failure) > MAX_LATEST) this.#latest.shift();
    if (served) return;
    if (isObjectLike(error)) this.#byError.set(error, failure);
    this.#lastOutsideAt = failure.since;
  }

  attach(failure: Failure, served: ActiveRequest): void {
    const failures = this.#byRequest.get(served) ?? [];
    if (failures.push(failure) > MAX_PER_REQUEST) failures.shift();
    this.#byRequest.set(served, failures);
    failure.served = served;
  }

  of(served: ActiveRequest | undefined): readonly Failure[] {
    return (served && this.#byRequest.get(served)) ?? NONE;
  }

  /**
   * `served` is the request whose flow the error was seen in, and `isLive` says that it is not over. Two requests that
   * meet one error, such as a cached rejection, have a failure each.
   */
  find(error: unknown, isCopy: boolean, served: ActiveRequest | undefined, isLive: boolean): Failure | undefined {
    const own = findSame(this.of(served), error, isCopy);
    if (own || !isObjectLike(error)) return own;
    const oldest = monotonicNow() - SAME_FAILURE_WITHIN_MS;
    if (isLive && this.#lastOutsideAt < oldest) return undefined;
    const fits = (failure: Failure | undefined): failure is Failure =>
      failure !== undefined && failure.since > oldest && !(isLive && failure.served);
    const known = [error, ...errorsIn(error)].map((one) => this.#byError.get(one)).find(fits);
    return known ?? findSame(this.#latest.filter(fits), error, isCopy);
  }
}
