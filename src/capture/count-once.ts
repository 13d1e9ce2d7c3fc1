import { monotonicNow } from '../providers/clock.js';
import { isObjectLike } from '../render/reflect.js';

const SAME_FAILURE_WITHIN_MS = 1000;

/** Lets one failure count once although several adapters see it: a route throws it, and the framework logs it. */
export class CountOnce {
  /** The adapters come one right after another, so the last error is enough to remember. */
  #last: { error: unknown; adapter: string; at: number } | undefined;

  isSameFailure(error: unknown, adapter: string): boolean {
    const [last, at] = [this.#last, monotonicNow()];
    const isSameFailure =
      isObjectLike(error) && last?.error === error && last.adapter !== adapter && at - last.at < SAME_FAILURE_WITHIN_MS;
    if (!isSameFailure) this.#last = { error, adapter, at };
    return isSameFailure;
  }
}
