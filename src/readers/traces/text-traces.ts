import type { Origin } from '../log/origin.js';
import { Prefix } from '../log/prefix.js';
import { endsInMessage, type FrameStart, frameIn, unquotedLine } from './grammar.js';
import type { Trace } from './trace.js';
import { TraceBody } from './trace-body.js';
import { type Line, traceStart, withoutPrefix } from './trace-start.js';

const MAX_RECENT = 256;

/** A trace is over once this many lines of other sources have followed it. */
const MAX_WAIT = 200;

interface Open {
  body: TraceBody;
  source: string;
  /** The length of the prefix in a line, or -1 if the line is another source's. */
  prefixIn(line: string): number;
  waited: number;
  /** Its last lines, while they may yet turn out to start the next trace. */
  doubtful: Line[];
}

/**
 * Finds the stack traces in lines of text. A trace is known by its first frame, and whatever stands before the frame
 * is taken for the prefix of all its lines. So the traces of several sources can be interleaved.
 */
export class TextTraces {
  readonly #onTrace: (trace: Trace) => void;
  #recent: Line[] = [];
  #open: Open[] = [];

  constructor(onTrace: (trace: Trace) => void) {
    this.#onTrace = onTrace;
  }

  push(line: string, origin: Origin): void {
    const unquoted = unquotedLine(line);
    for (const open of this.#open) {
      const text = open.body.trace.isRetold ? unquoted : line;
      const length = open.source === origin.source ? open.prefixIn(text) : -1;
      if (length >= 0 && open.body.add(withoutPrefix(text, length))) {
        open.waited = 0;
        if (open.body.isInDoubt) open.doubtful.push({ text, origin });
        else if (open.doubtful.length > 0) open.doubtful = [];
        return;
      }
      if (length >= 0 || ++open.waited > MAX_WAIT) this.#close(open);
    }
    const frame = frameIn(unquoted);
    // A message can end as a frame does: `Error: bad token at /app/a.js:1:2`.
    if (frame && !endsInMessage(unquoted.slice(0, frame.index)))
      this.#begin(unquoted, frame, origin, unquoted !== line);
    else this.#remember({ text: unquoted, origin });
  }

  flush(): void {
    for (const open of this.#open) this.#close(open);
  }

  #remember(line: Line): void {
    if (this.#recent.push(line) >= 2 * MAX_RECENT) this.#recent.splice(0, MAX_RECENT);
  }

  #begin(text: string, { index, language }: FrameStart, { source }: Origin, isRetold: boolean): void {
    const prefix = new Prefix(text.slice(0, index).trimEnd());
    const same = (line: string): number => prefix.lengthIn(line);
    const alike = (line: string): number => prefix.looseLengthIn(line);
    for (const prefixIn of [same, alike]) {
      const start = traceStart(this.#recent, source, prefixIn, language);
      if (!start) continue;
      this.#recent = this.#recent.filter((line) => line.origin.source !== source || prefixIn(line.text) < 0);
      this.#open.push({
        body: new TraceBody({ ...start, isRetold }, withoutPrefix(text, prefixIn(text))),
        source,
        prefixIn,
        waited: 0,
        doubtful: [],
      });
      return;
    }
    // A thread dump, a warning, or a trace whose start is not in the log. No later frame is of the lines before it.
    this.#recent = this.#recent.filter((line) => line.origin.source !== source || same(line.text) < 0);
  }

  #close(open: Open): void {
    this.#open = this.#open.filter((other) => other !== open);
    for (const line of open.doubtful) this.#remember(line);
    this.#onTrace(open.body.trace);
  }
}
