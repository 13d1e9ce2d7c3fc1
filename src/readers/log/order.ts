import type { Message } from './origin.js';
import { epochIn } from './times.js';

const MAX_HELD = 4000;
const MAX_HELD_BYTES = 8 * 1024 * 1024;

/** This many more steps forwards in time than backwards show that a log is in order. */
const CONVINCING = 20;

/**
 * Puts messages oldest first. Many services export the newest first, which turns the lines of a stack trace and the
 * pieces of a record upside down. Such a log is reversed a stretch at a time.
 */
export class OldestFirst {
  readonly #onMessage: (message: Message) => void;
  #held: { message: Message; gap: number }[] = [];
  #bytes = 0;
  #previous = Number.NaN;
  #forwards = 0;

  constructor(onMessage: (message: Message) => void) {
    this.#onMessage = onMessage;
  }

  push(message: Message): void {
    if (this.#forwards >= CONVINCING) {
      this.#onMessage(message);
      return;
    }
    const epoch = epochIn(message.origin.time);
    const step = epoch - this.#previous || 0;
    this.#previous = epoch;
    this.#forwards += Math.sign(step);
    this.#held.push({ message, gap: Math.abs(step) });
    this.#bytes += message.bytes.length;
    if (this.#forwards >= CONVINCING) this.flush();
    else if (this.#held.length > MAX_HELD || this.#bytes > MAX_HELD_BYTES) this.#release(this.#longestPause());
  }

  flush(): void {
    this.#release(this.#held.length);
  }

  /** Lines that belong together were written together, so a stretch ends where the log was silent. */
  #longestPause(): number {
    const held = this.#held;
    let best = Math.ceil(held.length / 2);
    for (let at = best; at < held.length; at++) if ((held[at]?.gap ?? 0) > (held[best]?.gap ?? 0)) best = at;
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
