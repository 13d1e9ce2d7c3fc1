import type { LineSource } from '../log/line-source.js';

/** How far an error's heading or properties can be from a frame, counting other sources' lines in between. */
const MAX_DISTANCE = 256;

/** Matches at least one frame of nearly every trace, even inside nested JSON strings. */
const FRAME_HINT =
  /:\d+\)|\.[cm]?[jt]sx?:\d|at (?:async )?(?:node:|file:|[/[]|[A-Z]:\\)|\((?:Unknown Source|Native Method|<anonymous>)\)|"class(?:Name)?\\*"|FFDC incident/;

export function mayHoldFrames(text: Buffer | string): boolean {
  return FRAME_HINT.test(text.toString('latin1'));
}

/** Whether the line opens a bracket in an error's message or properties, which the indented lines below continue. */
export function opensError(line: Buffer): boolean {
  const last = line[line.length - 1];
  return (
    (last === 0x5b || last === 0x7b) &&
    /(?:Error|Exception)\b.*: .*[[{]$|^\s+at .* \{$/.test(line.toString('latin1', 0, 1000))
  );
}

/** Passes on only the lines near a stack frame. Most lines of a log are not, and need not be decoded. */
export class TraceLineFilter {
  readonly #onLine: (line: Buffer, origin: LineSource) => void;
  /** A ring buffer of the most recent lines that were not passed on. */
  readonly #lines: Buffer[] = [];
  readonly #origins: LineSource[] = [];
  #skipped = 0;
  #linesToPass = 0;

  constructor(onLine: (line: Buffer, origin: LineSource) => void) {
    this.#onLine = onLine;
  }

  /** A line that `isWanted` is always passed on, after the buffered lines before it. */
  push(line: Buffer, origin: LineSource, isWanted: boolean, hasNoFrames: boolean): void {
    if (!hasNoFrames && mayHoldFrames(line)) this.#linesToPass = MAX_DISTANCE;
    if (this.#linesToPass-- <= 0 && !isWanted) {
      this.#lines[this.#skipped % MAX_DISTANCE] = line;
      this.#origins[this.#skipped++ % MAX_DISTANCE] = origin;
      return;
    }
    const skipped = this.#skipped;
    this.#skipped = 0;
    for (let at = Math.max(0, skipped - MAX_DISTANCE); at < skipped; at++)
      this.#onLine(this.#lines[at % MAX_DISTANCE] as Buffer, this.#origins[at % MAX_DISTANCE] as LineSource);
    this.#onLine(line, origin);
  }
}
