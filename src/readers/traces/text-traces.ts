import type { LineSource } from '../log/line-source.js';
import { Prefix } from '../log/prefix.js';
import { endsInMessage, type FrameStart, frameIn, unquotedLine } from './grammar.js';
import type { Trace } from './trace.js';
import { TraceBody } from './trace-body.js';
import { type Line, traceStart, withoutPrefix } from './trace-start.js';

const MAX_RECENT_LINES = 256;

/** A trace is over once this many lines of other sources have followed it. */
const MAX_LINES_BETWEEN = 200;

interface OpenTrace {
  body: TraceBody;
  source: string;
  /** The length of the prefix in a line, or -1 if the line is another source's. */
  prefixIn(line: string): number;
  linesSince: number;
  /** The trace's last lines, while they could still be the start of the next trace instead. */
  unconfirmed: Line[];
}

/**
 * Finds the stack traces in lines of text. A trace is detected at its first frame, and the text before that frame is
 * taken as the prefix of all its lines. So traces from several sources can be interleaved.
 */
export class TextTraceFinder {
  readonly #onTrace: (trace: Trace) => void;
  #recent: Line[] = [];
  #open: OpenTrace[] = [];

  constructor(onTrace: (trace: Trace) => void) {
    this.#onTrace = onTrace;
  }

  push(line: string, origin: LineSource): void {
    const unquoted = unquotedLine(line);
    for (const open of this.#open) {
      const text = open.body.trace.mayBeCopy ? unquoted : line;
      const length = open.source === origin.source ? open.prefixIn(text) : -1;
      if (length >= 0 && open.body.add(withoutPrefix(text, length))) {
        open.linesSince = 0;
        if (open.body.hasUnconfirmed) open.unconfirmed.push({ text, origin });
        else if (open.unconfirmed.length > 0) open.unconfirmed = [];
        return;
      }
      if (length >= 0 || ++open.linesSince > MAX_LINES_BETWEEN) this.#close(open);
    }
    const frame = frameIn(unquoted);
    // An error's message can end like a frame: `Error: bad token at /app/a.js:1:2`.
    if (frame && !endsInMessage(unquoted.slice(0, frame.index)))
      this.#begin(unquoted, frame, origin, unquoted !== line);
    else this.#remember({ text: unquoted, origin });
  }

  flush(): void {
    for (const open of this.#open) this.#close(open);
  }

  #remember(line: Line): void {
    if (this.#recent.push(line) >= 2 * MAX_RECENT_LINES) this.#recent.splice(0, MAX_RECENT_LINES);
  }

  #begin(text: string, { index, language }: FrameStart, { source }: LineSource, mayBeCopy: boolean): void {
    const prefix = new Prefix(text.slice(0, index).trimEnd());
    const exact = (line: string): number => prefix.lengthIn(line);
    const loose = (line: string): number => prefix.looseLengthIn(line);
    for (const prefixIn of [exact, loose]) {
      const start = traceStart(this.#recent, source, prefixIn, language);
      if (!start) continue;
      this.#recent = this.#recent.filter((line) => line.origin.source !== source || prefixIn(line.text) < 0);
      this.#open.push({
        body: new TraceBody({ ...start, mayBeCopy }, withoutPrefix(text, prefixIn(text))),
        source,
        prefixIn,
        linesSince: 0,
        unconfirmed: [],
      });
      return;
    }
    // This frame is of a thread dump, a warning or a trace with no start. Later frames must not match these lines.
    this.#recent = this.#recent.filter((line) => line.origin.source !== source || exact(line.text) < 0);
  }

  #close(open: OpenTrace): void {
    this.#open = this.#open.filter((other) => other !== open);
    for (const line of open.unconfirmed) this.#remember(line);
    this.#onTrace(open.body.trace);
  }
}
