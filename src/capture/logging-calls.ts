import { listingOnce } from '../render/keys.js';
import type { Occurrence } from './occurrence.js';
import type { Recorder } from './recorder.js';
import { requireStackRoom } from './stack-room.js';
import { failureText } from './warnings.js';

/** Several times the number of frames that fit between `requireStackRoom` failing and the end of the stack. */
const MAX_DEFERRED = 10_000;

const RESOLVED = Promise.resolve();

/**
 * Keeps whatever a logging call throws from the application. Nearly always that is a stack overflow, so the call is
 * deferred, and made once more when there is stack again.
 */
export class LoggingCalls {
  readonly #recorder: Recorder;
  readonly #onCall: (error: unknown) => void;
  readonly #deferred: Occurrence[] = [];
  #isResumeScheduled = false;

  /** `onCall` is told of each error that the application logs itself. */
  constructor(recorder: Recorder, onCall: (error: unknown) => void) {
    [this.#recorder, this.#onCall] = [recorder, onCall];
  }

  /** Counts the occurrence unless that is done, and writes its incident if one is due. Returns false if it is deferred. */
  make(occurrence: Occurrence): boolean {
    try {
      listingOnce(() => this.#record(occurrence));
      return true;
    } catch {
      // No function of ours may be called here: to compile one takes about 40 KB of stack.
      const deferred = this.#deferred;
      if (deferred.length < MAX_DEFERRED) deferred[deferred.length] = occurrence;
      this.#recorder.publisher.tickedAt = -Infinity;
      try {
        if (this.#isResumeScheduled) return false;
        RESOLVED.then(this.resume);
        process.on('exit', this.resume);
        this.#isResumeScheduled = true;
      } catch {
        // Not even these two calls had stack. The next logging call, tick or flush runs `resume`.
      }
      return false;
    }
  }

  readonly resume = (): void => {
    if (this.#deferred.length === 0 || !hasStackRoom()) return;
    process.off('exit', this.resume);
    this.#isResumeScheduled = false;
    for (const one of this.#deferred.splice(0)) {
      try {
        this.#record(one.kept ? one : { ...one, context: one.context ?? [], call: this.resume });
      } catch (failure) {
        this.#recorder.warnings.warn('capture', `A failure could not be captured: ${failureText(failure)}`);
      }
    }
  };

  #record(occurrence: Occurrence): void {
    if (!occurrence.counted && !occurrence.kept) this.#onCall(occurrence.error);
    if (!occurrence.counted) this.#recorder.count(occurrence);
    if (occurrence.counted) this.#recorder.write(occurrence, occurrence.counted);
    // A pending failure can stand for several occurrences, and is then counted again.
    if (occurrence.kept) occurrence.counted = undefined;
  }
}

/** Whether there is enough stack for the `requireStackRoom` of a call that is made a few frames deeper. */
function hasStackRoom(): boolean {
  try {
    requireStackRoom(80);
    return true;
  } catch {
    return false;
  }
}
