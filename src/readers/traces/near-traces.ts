import type { Origin } from '../log/origin.js';

/** How far from a frame its error's heading or properties can be, with other sources' lines between. */
const REACH = 256;

/** A frame as text, however often it has been quoted, or as JSON. */
const FRAME =
  /at [^\n]{1,600}?(?::\d|\.java|\((?:Unknown|Native|<anon|index))|"(?:method|methodName)\\*":|FFDC incident/;

/** Lets through only the lines near a stack frame. Most of a log is far from any, and need not be decoded. */
export class NearTraces {
  readonly #onLine: (line: Buffer, origin: Origin) => void;
  #held: [Buffer, Origin][] = [];
  #toPass = 0;

  constructor(onLine: (line: Buffer, origin: Origin) => void) {
    this.#onLine = onLine;
  }

  /** A line that `isWanted` goes through anyway, and after those before it. */
  push(line: Buffer, origin: Origin, isWanted: boolean): void {
    const isFrame = FRAME.test(line.toString('latin1'));
    if (isFrame) this.#toPass = REACH;
    if (this.#toPass-- <= 0 && !isWanted) {
      if (this.#held.push([line, origin]) >= 2 * REACH) this.#held.splice(0, REACH);
      return;
    }
    if (this.#held.length > 0) for (const held of this.#held.splice(0).slice(-REACH)) this.#onLine(...held);
    this.#onLine(line, origin);
  }
}
