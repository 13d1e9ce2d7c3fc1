import type { Origin } from '../log/origin.js';

/** How far from a frame its error's heading or properties can be, with other sources' lines between. */
const REACH = 256;

/** Something that nearly every trace has in at least one frame, however often it has been quoted. */
const SIGN =
  /:\d+\)|\.[cm]?[jt]sx?:\d|at (?:async )?(?:node:|file:|[/[]|[A-Z]:\\)|\((?:Unknown Source|Native Method|<anonymous>)\)|"class(?:Name)?\\*"|FFDC incident/;

export function mayHoldFrames(text: Buffer | string): boolean {
  return SIGN.test(text.toString('latin1'));
}

/** Whether the line leaves an error's message or properties open, so that the indented lines below it are those. */
export function opensError(line: Buffer): boolean {
  const last = line[line.length - 1];
  return (
    (last === 0x5b || last === 0x7b) &&
    /(?:Error|Exception)\b.*: .*[[{]$|^\s+at .* \{$/.test(line.toString('latin1', 0, 1000))
  );
}

/** Lets through only the lines near a stack frame. Most of a log is far from any, and need not be decoded. */
export class NearTraces {
  readonly #onLine: (line: Buffer, origin: Origin) => void;
  /** The last lines that were not let through, in a ring. */
  readonly #lines: Buffer[] = [];
  readonly #origins: Origin[] = [];
  #held = 0;
  #toPass = 0;

  constructor(onLine: (line: Buffer, origin: Origin) => void) {
    this.#onLine = onLine;
  }

  /** A line that `isWanted` goes through anyway, and after those before it. */
  push(line: Buffer, origin: Origin, isWanted: boolean, isFrameless: boolean): void {
    if (!isFrameless && mayHoldFrames(line)) this.#toPass = REACH;
    if (this.#toPass-- <= 0 && !isWanted) {
      this.#lines[this.#held % REACH] = line;
      this.#origins[this.#held++ % REACH] = origin;
      return;
    }
    const held = this.#held;
    this.#held = 0;
    for (let at = Math.max(0, held - REACH); at < held; at++)
      this.#onLine(this.#lines[at % REACH] as Buffer, this.#origins[at % REACH] as Origin);
    this.#onLine(line, origin);
  }
}
