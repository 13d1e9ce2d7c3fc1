import { bracketsOpened, frameIn, JSON_FIELD } from './grammar.js';
import type { Trace } from './trace.js';
import { NEW_ENTRY } from './trace-start.js';

/** Further lines still belong to the trace, but are not kept. */
const MAX_LINES = 3000;
const MAX_UNCONFIRMED_LINES = 100;

const ELIDED = /^\.\.\. ?\d+ (?:more|common frames? omitted|lines? matching)|^\.\.\.$/;
const CAUSE = /^(?:caused by|suppressed|wrapped by):|^---- Begin backtrace for Nested|^Emitted 'error' event .*at:$/i;

/** Decides which of the lines after a trace's first frame belong to it, and adds those. */
export class TraceBody {
  readonly trace: Trace;
  /** How many brackets are open around the properties of an inspected error. */
  #depth = 0;
  /** Some logs drop the white space at the start of a line. */
  readonly #isIndented: boolean;
  /** The lines after `Caused by:`. They count as the cause's message only if a frame follows them. */
  #unconfirmed: string[] | undefined;

  constructor(trace: Trace, frame: string) {
    this.trace = trace;
    this.#isIndented = /^\s\s/.test(frame);
    if (trace.lines[0]?.startsWith('[')) for (const line of trace.lines) this.#depth += bracketsOpened(line.trimEnd());
    this.add(frame);
  }

  get hasUnconfirmed(): boolean {
    return (this.#unconfirmed?.length ?? 0) > 0;
  }

  /** Returns false for the first line that does not belong to the trace. */
  add(line: string): boolean {
    const trimmed = line.trim();
    if (this.#depth > 0) {
      const isClosing = trimmed.startsWith('}') || trimmed.startsWith(']');
      const isOutside = this.#isIndented ? !/^\s\s|^\s*$/.test(line) : NEW_ENTRY.test(line);
      if ((isOutside && !isClosing) || this.trace.lines.length >= MAX_LINES) return false;
      this.#depth += bracketsOpened(trimmed);
    } else if ((trimmed.startsWith('at ') && (frameIn(trimmed) || /^\s\s|\t/.test(line))) || ELIDED.test(trimmed)) {
      for (const earlier of this.#unconfirmed ?? []) this.#keep(earlier);
      this.#unconfirmed = undefined;
      if (trimmed.endsWith(' {')) this.#depth = 1;
    } else if (CAUSE.test(trimmed)) {
      for (const earlier of this.#unconfirmed ?? []) this.#keep(earlier);
      this.#unconfirmed = [];
    } else if (this.#unconfirmed) {
      const isOtherEntry = NEW_ENTRY.test(line) || frameIn(line) !== undefined;
      return !isOtherEntry && this.#unconfirmed.push(line) <= MAX_UNCONFIRMED_LINES;
    } else if (!JSON_FIELD.test(trimmed)) return false;
    else if (/[[{]$/.test(trimmed)) this.#depth = 1;
    this.#keep(line);
    return true;
  }

  #keep(line: string): void {
    if (this.trace.lines.length < MAX_LINES) this.trace.lines.push(line);
  }
}
