import { sortableTimeIn } from '../time/log-times.js';
import type { LogMessage } from './line-source.js';

const MAX_BUFFERED = 4000;
const MAX_BUFFERED_BYTES = 8 * 1024 * 1024;

/** A log counts as oldest first once its times have risen this many times more often than they have fallen. */
const STEPS_TO_CONFIRM_ORDER = 20;

const TRACE_CONTINUATION = /\bat \S.*[:(]|caused by:|Suppressed:|\.\.\. ?\d|^[\s}\]]/i;
const TRACE_OR_RECORD_END = /\bat \S.*[\d)\]]\s*$|\d (?:more|common frames omitted)\s*$|\}\s*$/;

/** Larger than any `gap`, so that a batch ends between traces or records wherever it can. */
const BOUNDARY_SCORE = 1e12;

interface BufferedMessage {
  message: LogMessage;
  /** Milliseconds between this message and the one before. */
  gap: number;
}

/**
 * Puts messages oldest first. Many services export the newest first, which reverses the lines of a stack trace and the
 * pieces of a record. Such a log is reversed one batch at a time.
 */
export class OldestFirst {
  readonly #onMessage: (message: LogMessage) => void;
  #buffered: BufferedMessage[] = [];
  #bytes = 0;
  #previous = Number.NaN;
  #forwardSteps = 0;

  constructor(onMessage: (message: LogMessage) => void) {
    this.#onMessage = onMessage;
  }

  /** Whether messages are buffered, because the log is not yet known to be oldest first. */
  get isWaiting(): boolean {
    return this.#buffered.length > 0;
  }

  push(message: LogMessage): void {
    if (this.#forwardSteps >= STEPS_TO_CONFIRM_ORDER) {
      this.#onMessage(message);
      return;
    }
    const epoch = sortableTimeIn(message.origin.time);
    const step = epoch - this.#previous || 0;
    this.#previous = epoch;
    // Docker and PM2 keep the line break and write oldest first, so their equal times count a little towards that.
    this.#forwardSteps +=
      step === 0 && this.#forwardSteps >= 0 && message.bytes.at(-1) === 0x0a ? 0.1 : Math.sign(step);
    this.#buffered.push({ message, gap: Math.abs(step) });
    this.#bytes += message.bytes.length;
    if (this.#forwardSteps >= STEPS_TO_CONFIRM_ORDER) this.flush();
    else if (this.#buffered.length > MAX_BUFFERED || this.#bytes > MAX_BUFFERED_BYTES) this.#release(this.#batchEnd());
  }

  flush(): void {
    this.#release(this.#buffered.length);
  }

  /** A batch ends at the longest gap in time that is not inside a stack trace or a record. */
  #batchEnd(): number {
    const buffered = this.#buffered;
    let [best, bestScore] = [buffered.length, -1];
    for (let at = Math.ceil(buffered.length / 2); at < buffered.length && this.#forwardSteps < 0; at++) {
      const [newer, older] = [buffered[at - 1], buffered[at]] as [BufferedMessage, BufferedMessage];
      if (older.gap + 2 * BOUNDARY_SCORE <= bestScore) continue;
      const isBetween = !TRACE_CONTINUATION.test(newer.message.bytes.toString('latin1', 0, 400));
      const isAfterEnd = isBetween && TRACE_OR_RECORD_END.test(older.message.bytes.subarray(-400).toString('latin1'));
      const score = older.gap + BOUNDARY_SCORE * (Number(isBetween) + Number(isAfterEnd));
      if (score > bestScore) [best, bestScore] = [at, score];
    }
    return best;
  }

  #release(count: number): void {
    const batch = this.#buffered.splice(0, count);
    if (this.#forwardSteps < 0) batch.reverse();
    for (const { message } of batch) {
      this.#bytes -= message.bytes.length;
      this.#onMessage(message);
    }
  }
}
