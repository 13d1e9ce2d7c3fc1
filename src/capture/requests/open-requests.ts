import { repeatEvery } from '../../providers/clock.js';
import { isClosed } from './active-request.js';
import type { TrackedRequest } from './tracked-request.js';

// Taken now, since a test runner's fake timers replace it.
const { setImmediate } = process.getBuiltinModule('node:timers');

const CHECK_INTERVAL_MS = 250;
/** At each new request, this many of the newest are checked, since most requests are short. */
const NEWEST_CHECKED = 32;

/**
 * Notices when each request ends, without adding a listener that the application could see. Node.js announces an HTTP/1
 * response that has finished. Any other end is found by checking: some requests at each new one, and all by a timer.
 */
export class OpenRequests {
  /** An array, since a Set's discarded tables keep their keys alive until a full garbage collection. */
  readonly #open: TrackedRequest[] = [];
  readonly #onEnd: (request: TrackedRequest) => void;
  #ended: TrackedRequest | undefined;
  #isTurnAwaited = false;
  #nextChecked = 0;
  #stopTimer: (() => void) | undefined;

  constructor(onEnd: (request: TrackedRequest) => void) {
    this.#onEnd = onEnd;
  }

  get all(): readonly TrackedRequest[] {
    return this.#open;
  }

  add(request: TrackedRequest): void {
    for (let count = 0; count < 2 && this.#open.length > 0; count++) {
      this.#nextChecked = (this.#nextChecked + 1) % this.#open.length;
      this.#check(this.#open[this.#nextChecked] as TrackedRequest);
    }
    this.#checkNewest(NEWEST_CHECKED);
    this.#announceEnded();
    request.openIndex = this.#open.push(request) - 1;
    this.#stopTimer ??= repeatEvery(CHECK_INTERVAL_MS, this.#checkAll);
  }

  /** `onEnd` is called when the request's own listeners have run: as another one begins or ends, or the event loop turns. */
  end(request: TrackedRequest): void {
    if (request.openIndex < 0) return;
    const last = this.#open.pop() as TrackedRequest;
    if (last !== request) this.#open[request.openIndex] = last;
    [last.openIndex, request.openIndex] = [request.openIndex, -1];
    this.#announceEnded();
    this.#ended = request;
    if (!this.#isTurnAwaited) setImmediate(this.#afterTurn);
    this.#isTurnAwaited = true;
  }

  #checkNewest(count: number): void {
    const first = Math.max(0, this.#open.length - count);
    for (let index = this.#open.length - 1; index >= first; index--) this.#check(this.#open[index] as TrackedRequest);
  }

  #check(request: TrackedRequest): void {
    if (isClosed(request)) this.end(request);
  }

  readonly #checkAll = (): void => {
    if (this.#open.length === 0) {
      this.#stopTimer?.();
      this.#stopTimer = undefined;
    }
    this.#checkNewest(Infinity);
  };

  readonly #afterTurn = (): void => {
    this.#isTurnAwaited = false;
    this.#announceEnded();
  };

  #announceEnded(): void {
    const ended = this.#ended;
    this.#ended = undefined;
    if (ended) this.#onEnd(ended);
  }
}
