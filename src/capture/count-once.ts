import { monotonicNow } from '../providers/clock.js';
import { isObjectLike } from '../render/reflect.js';

const SAME_FAILURE_WITHIN_MS = 1000;

/** Lets one failure count once although several adapters see it: a route throws it, and the framework logs it. */
export class CountOnce {
  /** The adapter that has counted each error, and when. */
  readonly #counted = new WeakMap<object, { adapter: string; at: number }>();

  isSameFailure(error: unknown, adapter: string): boolean {
    if (!isObjectLike(error)) return false;
    const [last, at] = [this.#counted.get(error), monotonicNow()];
    const isSameFailure = last !== undefined && last.adapter !== adapter && at - last.at < SAME_FAILURE_WITHIN_MS;
    if (!isSameFailure) this.#counted.set(error, { adapter, at });
    return isSameFailure;
  }
}
