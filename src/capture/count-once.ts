import { monotonicNow } from '../providers/clock.js';
import { isObjectLike } from '../render/reflect.js';

const ECHO_WITHIN = 1000;

/** One failure often passes several adapters: a route throws it, the framework logs it, the process dies of it. */
export class CountOnce {
  /** The adapters come one right after another, so the last error is enough to remember. */
  #last: { error: unknown; adapter: string; at: number } | undefined;

  isEcho(error: unknown, adapter: string): boolean {
    const [last, at] = [this.#last, monotonicNow()];
    const isEcho =
      isObjectLike(error) && last?.error === error && last.adapter !== adapter && at - last.at < ECHO_WITHIN;
    if (!isEcho) this.#last = { error, adapter, at };
    return isEcho;
  }
}
