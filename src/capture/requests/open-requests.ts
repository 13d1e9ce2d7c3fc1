import { repeatEvery } from '../../providers/clock.js';
import { isClosed } from './active-request.js';
import type { TrackedRequest } from './tracked-request.js';

// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');

const CHECK_INTERVAL_MS = 250;
/** If more requests end in one turn of the event loop, the earlier ones do not wait for its end. */
const MAX_ENDED = 32;

/**
 * Notices when each request ends, without adding a listener that the application could see. Node.js announces an HTTP/1
 * response that has finished. Any other end is found by checking: two requests at each new one, and all by a timer.
 */
export class OpenRequests {
  /** An array, since a Set's discarded tables keep their keys alive until a full garbage collection. */
  readonly #open: TrackedRequest[] = [];
  readonly #onEnd: (request: TrackedRequest) => void;
  #ended: TrackedRequest[] = [];
  #nextChecked = 0;
  #stopTimer: (() => void) | undefined;

  constructor(onEnd: (request: TrackedRequest) => void) {
    this.#onEnd = onEnd;
  }

  add(request: TrackedRequest): void {
    for (let count = 0; count < 2 && this.#open.length > 0; count++) {
      this.#nextChecked = (this.#nextChecked + 1) % this.#open.length;
      this.#check(this.#open[this.#nextChecked] as TrackedRequest);
    }
    request.openIndex = this.#open.push(request) - 1;
    this.#stopTimer ??= repeatEvery(CHECK_INTERVAL_MS, this.#checkAll);
  }

  /** `onEnd` is called after this turn of the event loop, when the listeners for `finish` and `close` have run. */
  end(request: TrackedRequest): void {
    if (request.openIndex < 0) return;
    const last = this.#open.pop() as TrackedRequest;
    if (last !== request) this.#open[request.openIndex] = last;
    [last.openIndex, request.openIndex] = [request.openIndex, -1];
    const waiting = this.#ended.push(request);
    if (waiting === 1) setImmediate(this.#announceEnded);
    else if (waiting > MAX_ENDED) this.#onEnd(this.#ended.shift() as TrackedRequest);
  }

  #check(request: TrackedRequest): void {
    if (isClosed(request)) this.end(request);
  }

  readonly #checkAll = (): void => {
    if (this.#open.length === 0) {
      this.#stopTimer?.();
      this.#stopTimer = undefined;
    }
    for (let index = this.#open.length - 1; index >= 0; index--) this.#check(this.#open[index] as TrackedRequest);
  };

  readonly #announceEnded = (): void => {
    const ended = this.#ended;
    this.#ended = [];
    for (const request of ended) this.#onEnd(request);
  };
}
