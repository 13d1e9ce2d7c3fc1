import { stripVTControlCharacters } from 'node:util';
import type { Field } from '../log/entry-fields.js';
import { quotedIn } from '../log/json-finder.js';
import { parseJson } from '../log/json-text.js';
import type { LineSource } from '../log/line-source.js';
import type { ReadOptions, Sink } from '../reader.js';
import { momentAmong } from '../time/log-times.js';
import { endsInMessage, frameIn } from './grammar.js';
import { traceInEntry } from './json-traces.js';
import { TextTraceFinder } from './text-traces.js';
import type { Trace } from './trace.js';
import { MAX_KEYS, TraceCounter } from './trace-counter.js';

/** A log that is never idle has its traces reported after this long. The delay gives ffdc records time to appear. */
const REPORT_TIMEOUT_MS = 1000;

/** How syslog writes a line break and a tab, and how a one-line format writes the break before a frame. */
const ESCAPED_FRAME = /(?:#012|\\n|\r|\u2028)(?:#011|\\t|[ \t]){1,40}at /;
const ESCAPED_BREAK = /#012|(?:\\r)?\\n(?=\\t|\s|[Cc]aused by|\}|$)|\r|\u2028/;

/** Where a log has dropped the line breaks, or made spaces of them. */
const INDENTED_FRAME = /(?: {4}|\t)at /;
const LOST_BREAK = /(?<=\S)(?=(?: {4,40}|\s?\t{1,9})(?:at |\.\.\. \d)| ?Caused by: )/;

/** How many lines may lie between an error and a second printing of it. */
const MAX_COPY_GAP = 10;

/** Reads the stack traces, as text or in JSON, from a log that has no ffdc records. */
export class TraceReader {
  readonly #path: string;
  readonly #options: ReadOptions;
  readonly #text = new TextTraceFinder((trace) => this.#add(trace));
  readonly #warnings = new Map<string | undefined, string>();
  /**
   * Keeps the first warning on each topic until `report`. They are dropped if the log turns out to have ffdc records.
   */
  readonly deferredWarnings = {
    warn: (text: string, topic?: string) => {
      if (!this.#warnings.has(topic)) this.#warnings.set(topic, text);
    },
  } as Sink;
  readonly #start = performance.now();
  #counter: TraceCounter | undefined;
  /** The first trace, which identifies the log if it has a time. */
  #first: { text: string; isTimed: boolean } | undefined;
  #previous: Trace | undefined;
  #lineSum = 0;
  #logId: string | undefined;
  /** ffdc's text format has stacks too, but only for first occurrences, so counting them would be wrong. */
  #isFfdcText = false;

  constructor(path: string, options: ReadOptions) {
    this.#path = path;
    this.#options = options;
  }

  get hasAny(): boolean {
    return this.#counter !== undefined && !this.#isFfdcText;
  }

  /** Searches a line of text. JSON in it, after any prefix, goes to `onJson`. */
  takeLine(line: string, origin: LineSource, onJson: (json: unknown, origin: LineSource) => void): void {
    const uncoloured = line.includes('#033[') ? line.replaceAll('#033[', '\x1b[') : line;
    const text = (uncoloured.includes('\x1b') ? stripVTControlCharacters(uncoloured) : uncoloured).trimEnd();
    this.#isFfdcText ||= text.endsWith('FFDC incident');
    const brace = text.endsWith('}') ? text.search(/\{\s?"/) : -1;
    const isEscaped = ESCAPED_FRAME.test(text);
    const indent = isEscaped ? -1 : text.search(INDENTED_FRAME);
    const json =
      brace >= 0 && (isEscaped || brace === 0 || /"\s*at |"method/.test(text))
        ? parseJson(text.slice(brace))
        : undefined;
    if (json) onJson(json, { ...origin, time: origin.time ?? text.slice(0, brace) });
    else if (isEscaped || (indent > 0 && endsInMessage(text.slice(0, indent)))) {
      const [quoted] = quotedIn(text, /\n\s+at /);
      const lines =
        quoted?.split(/\r?\n/) ??
        text.split(isEscaped ? ESCAPED_BREAK : LOST_BREAK).map((part) => part.replace(/#011|^(?:\\t)+/g, '\t'));
      const finder = new TextTraceFinder((trace) => this.#add({ ...trace, times: [...trace.times, text] }));
      for (const part of lines) finder.push(part, origin);
      finder.flush();
    } else this.#text.push(text.replaceAll('#011', '\t'), origin);
  }

  /** Searches a JSON log entry. Returns whether it has a stack trace. */
  takeEntry(fields: readonly Field[], origin: LineSource, outer: LineSource): boolean {
    const trace = traceInEntry(fields, origin, outer);
    // End the text trace before a diagnostic report, so that `isCopy` can compare the two.
    if (trace?.mayBeCopy) this.#text.flush();
    if (trace) this.#add(trace);
    return trace !== undefined;
  }

  /** `size` is how many bytes of the log have been read. Unless the log `isIdle`, its last trace may be incomplete. */
  report(sink: Sink, size: number, isIdle: boolean): void {
    if (isIdle) this.#text.flush();
    const [counter, first] = [this.#counter, this.#first];
    if (!counter || !first || !this.hasAny || !(isIdle || performance.now() > this.#start + REPORT_TIMEOUT_MS)) return;
    // A log keeps its id as it grows. Without times, only its size and line numbers tell it from another log.
    this.#logId ??= first.isTimed ? first.text : `${first.text} ${size} ${this.#lineSum}`;
    sink.inform(
      `${this.#path} holds no ffdc records, so these entries come from its plain stack traces. "ffdc run --auto -- <command>" captures much more.`,
      'traces',
    );
    for (const [topic, text] of this.#warnings) sink.warn(text, topic);
    if (counter.overflow > 0)
      sink.warn(
        `${this.#path}: traces of more than ${MAX_KEYS} keys; those of further keys are skipped. Read a part of the log at a time.`,
      );
    counter.report(sink, this.#logId);
  }

  #add(trace: Trace): void {
    const previous = this.#previous;
    this.#previous = previous && isCopy(previous, trace) ? undefined : trace;
    if (!this.#previous) return;
    const moment = momentAmong(trace.times, `${this.#path}:${trace.origin.line}`, this.#options, this.deferredWarnings);
    const { time, localTime } = moment;
    this.#first ??= {
      text: JSON.stringify([trace.lines, trace.times, trace.origin.source]),
      isTimed: (time ?? localTime) !== undefined,
    };
    this.#lineSum += trace.origin.line;
    this.#counter ??= new TraceCounter(this.#path);
    this.#counter.add(trace, moment);
  }
}

/** Whether two traces are the same failure, printed in two forms one after the other. */
function isCopy(first: Trace, second: Trace): boolean {
  if (Boolean(first.mayBeCopy) === Boolean(second.mayBeCopy)) return false;
  const topOf = ({ lines }: Trace): string | undefined => lines.find(frameIn)?.trim();
  return second.origin.line - first.origin.line <= first.lines.length + MAX_COPY_GAP && topOf(first) === topOf(second);
}
