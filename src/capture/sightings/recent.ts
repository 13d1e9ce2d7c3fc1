import { monotonicNow } from '../../providers/clock.js';
import { isObjectLike } from '../../render/reflect.js';
import type { Served } from '../served.js';
import { errorsIn } from './errors-in.js';
import type { Failure } from './failure.js';
import { findSame } from './same-failure.js';

/** How long an error that is seen again is taken for the same failure. */
const ECHO_WITHIN = 10_000;
const MAX_LATEST = 8;

/** Finds the failure that an error belongs to where no request ties the two together. */
export class Recent {
  readonly #byError = new WeakMap<object, Failure>();
  /** For copies and for the causes of wrappers, which `#byError` does not lead to. */
  #latest: Failure[] = [];

  add(failure: Failure): void {
    const [error] = failure.errors;
    if (isObjectLike(error)) this.#byError.set(error, failure);
    if (this.#latest.push(failure) > MAX_LATEST) this.#latest.shift();
  }

  /** Two requests that meet one error, such as a cached rejection, have a failure each. */
  find(served: Served | undefined, error: unknown, isCopy: boolean): Failure | undefined {
    const oldest = monotonicNow() - ECHO_WITHIN;
    const fits = (failure: Failure | undefined): failure is Failure =>
      failure !== undefined && failure.since > oldest && !(served && failure.served);
    if (!isObjectLike(error)) return undefined;
    const known = [error, ...errorsIn(error)].map((one) => this.#byError.get(one)).find(fits);
    return known ?? findSame(this.#latest.filter(fits), error, isCopy);
  }
}
