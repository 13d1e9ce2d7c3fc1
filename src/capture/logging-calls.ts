import type { Origin } from './origin.js';
import type { Due, Recorder } from './recorder.js';
import { requireStackRoom } from './stack-room.js';
import { failureText } from './warnings.js';

/** The arguments of a logging call, and how far it got. A `guard` has no context yet. */
interface Call {
  error: unknown;
  reporter: unknown;
  sourceId: unknown;
  probeId: unknown;
  context: readonly unknown[] | undefined;
  due: Due | undefined;
}

/** Several times the frames that fit between the probe and the end of the stack. */
const MAX_PUT_OFF = 10_000;

/** In kilobytes: enough for a capture, and for V8 to compile a function at its deepest point. */
const ROOM_TO_COMPILE = 128;

const SETTLED = Promise.resolve();

/**
 * Keeps whatever goes wrong in a logging call from the application. Nearly always that is a stack that has run out, so
 * the call is put off, and made once more when there is stack again.
 */
export class LoggingCalls {
  readonly #recorder: Recorder;
  readonly #putOff: Call[] = [];
  #isArranged = false;
  #isRehearsing = false;
  /** After a rehearsal: the entry points that have run since, and whose code is therefore compiled. */
  #proven: WeakSet<object> | undefined;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
    recorder.publisher.catchUp = this.resume;
  }

  /** Counts, unless `counted` shows that it has been. Without a `context`, it returns what is due to be written. */
  make(
    origin: Origin,
    error: unknown,
    reporter: unknown,
    sourceId: unknown,
    probeId: unknown,
    context?: readonly unknown[],
    counted?: Due,
  ): Due | undefined {
    let due = counted;
    try {
      if (this.#proven && typeof origin === 'function' && !this.#proven.has(origin)) {
        if (this.#isRehearsing) return undefined;
        requireStackRoom(ROOM_TO_COMPILE);
        this.#proven.add(origin);
      }
      due ??= this.#recorder.occur(error, sourceId, probeId, origin);
      if (due && this.#proven) requireStackRoom(ROOM_TO_COMPILE);
      if (due && context) this.#recorder.record(due, reporter, context, origin);
      else if (due) this.#recorder.describe(due);
      return due;
    } catch {
      // No function of ours may be called here: to compile one takes about 40 KB of stack.
      const putOff = this.#putOff;
      if (putOff.length < MAX_PUT_OFF) putOff[putOff.length] = { error, reporter, sourceId, probeId, context, due };
      this.#recorder.publisher.tickedAt = -Infinity;
      try {
        if (this.#isArranged) return undefined;
        SETTLED.then(this.resume);
        process.on('exit', this.resume);
        this.#isArranged = true;
      } catch {
        // At the very end of the stack. The next call, tick or flush resumes.
      }
      return undefined;
    }
  }

  /**
   * With the debugger on, V8 aborts if it has no stack left to compile a function. This keeps the probe compiled, and the
   * entry points, which `calls` runs to no effect. The next real call of each probes before it goes any further.
   */
  rehearse(calls: () => void): void {
    requireStackRoom(1);
    this.#proven = new WeakSet();
    this.#isRehearsing = true;
    try {
      calls();
    } finally {
      this.#isRehearsing = false;
    }
  }

  readonly resume = (): void => {
    if (this.#putOff.length === 0 || !hasStackRoom()) return;
    process.off('exit', this.resume);
    this.#isArranged = false;
    const recorder = this.#recorder;
    for (const { error, reporter, sourceId, probeId, context = [], due: counted } of this.#putOff.splice(0)) {
      try {
        const due = counted ?? recorder.occur(error, sourceId, probeId, this.resume);
        if (due) recorder.record(due, reporter, context, this.resume);
      } catch (failure) {
        recorder.warnings.warn('capture', `A failure could not be captured: ${failureText(failure)}`);
      }
    }
  };
}

/** Room for the probes of a call that is made a few frames further in. */
function hasStackRoom(): boolean {
  try {
    requireStackRoom(80);
    return true;
  } catch {
    return false;
  }
}
