import { epochIn } from '../time/log-times.js';
import type { Message } from './origin.js';

const MAX_HELD = 4000;
const MAX_HELD_BYTES = 8 * 1024 * 1024;

/** This many more steps forwards in time than backwards show that a log is in order. */
const CONVINCING = 20;

const CONTINUES = /\bat \S.*[:(]|caused by:|Suppressed:|\.\.\. ?\d|^[\s}\]]/i;
const ENDS = /\bat \S.*[\d)\]]\s*$|\d (?:more|common frames omitted)\s*$|\}\s*$/;

/** More than any silence, in milliseconds. */
const SAFE = 1e12;

interface Held {
  message: Message;
  /** The time between it and the message before. */
  gap: number;
}

/**
 * Puts messages oldest first. Many services export the newest first, which turns the lines of a stack trace and the
 * pieces of a record upside down. Such a log is reversed a stretch at a time.
 */
export class OldestFirst {
  readonly #onMessage: (message: Message) => void;
  #held: Held[] = [];
  #bytes = 0;
  #previous = Number.NaN;
  #forwards = 0;

  constructor(onMessage: (message: Message) => void) {
    this.#onMessage = onMessage;
  }

  /** Whether it has yet to see that the log is in order. */
  get isWaiting(): boolean {
    return this.#held.length > 0;
  }

  push(message: Message): void {
    if (this.#forwards >= CONVINCING) {
      this.#onMessage(message);
      return;
    }
    const epoch = epochIn(message.origin.time);
    const step = epoch - this.#previous || 0;
    this.#previous = epoch;
    // Docker and PM2 keep the line break, and write in order even where the clock cannot show it.
    this.#forwards += step === 0 && this.#forwards >= 0 && message.bytes.at(-1) === 0x0a ? 0.1 : Math.sign(step);
    this.#held.push({ message, gap: Math.abs(step) });
    this.#bytes += message.bytes.length;
    if (this.#forwards >= CONVINCING) this.flush();
    else if (this.#held.length > MAX_HELD || this.#bytes > MAX_HELD_BYTES) this.#release(this.#bestEnd());
  }

  flush(): void {
    this.#release(this.#held.length);
  }

  /** A stretch ends where the log was silent longest, among the places that are inside no trace and no record. */
  #bestEnd(): number {
    const held = this.#held;
    let [best, bestScore] = [held.length, -1];
    for (let at = Math.ceil(held.length / 2); at < held.length && this.#forwards < 0; at++) {
      const [newer, older] = [held[at - 1], held[at]] as [Held, Held];
      if (older.gap + 2 * SAFE <= bestScore) continue;
      const isBetween = !CONTINUES.test(newer.message.bytes.toString('latin1', 0, 400));
      const isAfterEnd = isBetween && ENDS.test(older.message.bytes.subarray(-400).toString('latin1'));
      const score = older.gap + SAFE * (Number(isBetween) + Number(isAfterEnd));
      if (score > bestScore) [best, bestScore] = [at, score];
    }
    return best;
  }

  #release(count: number): void {
    const stretch = this.#held.splice(0, count);
    if (this.#forwards < 0) stretch.reverse();
    for (const { message } of stretch) {
      this.#bytes -= message.bytes.length;
      this.#onMessage(message);
    }
  }
}
