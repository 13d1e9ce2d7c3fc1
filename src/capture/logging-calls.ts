import { listingOnce } from '../render/keys.js';
import type { CallOrigin } from './call-origin.js';
import type { DueOccurrence, Recorder } from './recorder.js';
import { requireStackRoom } from './stack-room.js';
import { failureText } from './warnings.js';

/** A deferred logging call. `due` is set if it has been counted, and a `guard` has no `context` yet. */
interface Call {
  error: unknown;
  reporter: unknown;
  sourceId: unknown;
  probeId: unknown;
  context: readonly unknown[] | undefined;
  due: DueOccurrence | undefined;
}

/** Several times the number of frames that fit between `requireStackRoom` failing and the end of the stack. */
const MAX_DEFERRED = 10_000;

const RESOLVED = Promise.resolve();

/**
 * Keeps whatever a logging call throws from the application. Nearly always that is a stack overflow, so the call is
 * deferred, and made once more when there is stack again.
 */
export class LoggingCalls {
  readonly #recorder: Recorder;
  readonly #deferred: Call[] = [];
  #isResumeScheduled = false;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
    recorder.publisher.catchUp = this.resume;
  }

  /**
   * Counts the occurrence, unless `counted` is given. With a `context` it writes a due incident, and without one it
   * only returns it.
   */
  make(
    origin: CallOrigin,
    error: unknown,
    reporter: unknown,
    sourceId: unknown,
    probeId: unknown,
    context?: readonly unknown[],
    counted?: DueOccurrence,
  ): DueOccurrence | undefined {
    let due = counted;
    try {
      listingOnce(() => {
        due ??= this.#recorder.occur(error, sourceId, probeId, origin);
        if (due && context) this.#recorder.record(due, reporter, context, origin);
        else if (due) this.#recorder.describe(due);
      });
      return due;
    } catch {
      // No function of ours may be called here: to compile one takes about 40 KB of stack.
      const deferred = this.#deferred;
      if (deferred.length < MAX_DEFERRED)
        deferred[deferred.length] = { error, reporter, sourceId, probeId, context, due };
      this.#recorder.publisher.tickedAt = -Infinity;
      try {
        if (this.#isResumeScheduled) return undefined;
        RESOLVED.then(this.resume);
        process.on('exit', this.resume);
        this.#isResumeScheduled = true;
      } catch {
        // Not even these two calls had stack. The next logging call, tick or flush runs `resume`.
      }
      return undefined;
    }
  }

  readonly resume = (): void => {
    if (this.#deferred.length === 0 || !hasStackRoom()) return;
    process.off('exit', this.resume);
    this.#isResumeScheduled = false;
    const recorder = this.#recorder;
    for (const { error, reporter, sourceId, probeId, context = [], due: counted } of this.#deferred.splice(0)) {
      try {
        const due = counted ?? recorder.occur(error, sourceId, probeId, this.resume);
        if (due) recorder.record(due, reporter, context, this.resume);
      } catch (failure) {
        recorder.warnings.warn('capture', `A failure could not be captured: ${failureText(failure)}`);
      }
    }
  };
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
