import { bracketsOpened, frameIn, JSON_FIELD } from './grammar.js';
import type { Trace } from './trace.js';
import { NEW_ENTRY } from './trace-start.js';

/** Lines past this many still belong to the trace, and are not kept. */
const MAX_LINES = 3000;
const MAX_IN_DOUBT = 100;

const ELIDED = /^\.\.\. ?\d+ (?:more|common frames? omitted|lines? matching)|^\.\.\.$/;
const LINK = /^(?:caused by|suppressed|wrapped by):|^---- Begin backtrace for Nested|^Emitted 'error' event .*at:$/i;

/** Decides which of the lines after a trace's first frame belong to it, and adds those. */
export class TraceBody {
  readonly trace: Trace;
  /** How many brackets are open around the properties of an inspected error. */
  #depth = 0;
  /** Some logs drop the white space at the start of a line. */
  readonly #isIndented: boolean;
  /** After `Caused by:`, lines are its message only if a frame follows them. */
  #inDoubt: string[] | undefined;

  constructor(trace: Trace, frame: string) {
    this.trace = trace;
    this.#isIndented = /^\s\s/.test(frame);
    if (trace.lines[0]?.startsWith('[')) for (const line of trace.lines) this.#depth += bracketsOpened(line.trimEnd());
    this.add(frame);
  }

  get isInDoubt(): boolean {
    return (this.#inDoubt?.length ?? 0) > 0;
  }

  /** Returns false for the first line that is none of the trace's. */
  add(line: string): boolean {
    const bare = line.trim();
    if (this.#depth > 0) {
      const isClosing = bare.startsWith('}') || bare.startsWith(']');
      const isOutside = this.#isIndented ? !/^\s\s|^\s*$/.test(line) : NEW_ENTRY.test(line);
      if ((isOutside && !isClosing) || this.trace.lines.length >= MAX_LINES) return false;
      this.#depth += bracketsOpened(bare);
    } else if ((bare.startsWith('at ') && (frameIn(bare) || /^\s\s|\t/.test(line))) || ELIDED.test(bare)) {
      for (const earlier of this.#inDoubt ?? []) this.#keep(earlier);
      this.#inDoubt = undefined;
      if (bare.endsWith(' {')) this.#depth = 1;
    } else if (LINK.test(bare)) {
      for (const earlier of this.#inDoubt ?? []) this.#keep(earlier);
      this.#inDoubt = [];
    } else if (this.#inDoubt) {
      const isOtherEntry = NEW_ENTRY.test(line) || frameIn(line) !== undefined;
      return !isOtherEntry && this.#inDoubt.push(line) <= MAX_IN_DOUBT;
    } else if (!JSON_FIELD.test(bare)) return false;
    else if (/[[{]$/.test(bare)) this.#depth = 1;
    this.#keep(line);
    return true;
  }

  #keep(line: string): void {
    if (this.trace.lines.length < MAX_LINES) this.trace.lines.push(line);
  }
}
