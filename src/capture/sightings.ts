import { monotonicNow } from '../providers/clock.js';
import { isObjectLike } from '../render/reflect.js';

const ECHO_WITHIN = 1000;

/** One failure often passes several adapters: a route throws it, the framework logs it, the process dies of it. */
export class Sightings {
  readonly #last = new WeakMap<object, { adapter: string; at: number }>();

  isEcho(error: unknown, adapter: string): boolean {
    if (!isObjectLike(error)) return false;
    const last = this.#last.get(error);
    const isEcho = last !== undefined && last.adapter !== adapter && monotonicNow() - last.at < ECHO_WITHIN;
    if (!isEcho) this.#last.set(error, { adapter, at: monotonicNow() });
    return isEcho;
  }
}
