import { stripVTControlCharacters } from 'node:util';
import type { Field } from '../log/entry.js';
import { quotedIn } from '../log/json-finder.js';
import { parseJson } from '../log/json-text.js';
import type { Origin } from '../log/origin.js';
import type { ReadOptions, Sink } from '../reader.js';
import { momentAmong } from '../time/log-times.js';
import { endsInMessage, frameIn } from './grammar.js';
import { traceInEntry } from './json-traces.js';
import { MAX_KEYS, Tally } from './tally.js';
import { TextTraces } from './text-traces.js';
import type { Trace } from './trace.js';

/** A log that is never silent is reported after this long. Until then, records of ours may still turn up in it. */
const PATIENCE = 1000;

/** How syslog writes a line break and a tab, and how a one-line format writes the break before a frame. */
const ESCAPED_FRAME = /(?:#012|\\n|\r|\u2028)(?:#011|\\t|[ \t]){1,40}at /;
const ESCAPED_BREAK = /#012|(?:\\r)?\\n(?=\\t|\s|[Cc]aused by|\}|$)|\r|\u2028/;

/** Where a log has dropped the line breaks, or made spaces of them. */
const INDENTED_FRAME = /(?: {4}|\t)at /;
const LOST_BREAK = /(?<=\S)(?=(?: {4,40}|\s?\t{1,9})(?:at |\.\.\. \d)| ?Caused by: )/;

/** How many lines may lie between an error and a retelling of it. */
const ECHO_GAP = 10;

/** The stack traces of a log that ffdc did not write, as text or in JSON. */
export class Traces {
  readonly #path: string;
  readonly #options: ReadOptions;
  readonly #text = new TextTraces((trace) => this.#add(trace));
  readonly #warnings = new Map<string | undefined, string>();
  /** Takes the first warning on each topic. They wait, since a record further on would make them pointless. */
  readonly later = {
    warn: (text: string, topic?: string) => {
      if (!this.#warnings.has(topic)) this.#warnings.set(topic, text);
    },
  } as Sink;
  readonly #started = performance.now();
  #tally: Tally | undefined;
  /** The first trace, and whether its time tells this log from others. */
  #first: { text: string; isTimed: boolean } | undefined;
  #previous: Trace | undefined;
  #lineSum = 0;
  #name: string | undefined;
  /** Our own text format has stacks too, but only of first occurrences, so their count would be wrong. */
  #isOwnText = false;

  constructor(path: string, options: ReadOptions) {
    this.#path = path;
    this.#options = options;
  }

  get hasAny(): boolean {
    return this.#tally !== undefined && !this.#isOwnText;
  }

  /** JSON in the line, behind any prefix, goes to `onJson`. */
  takeLine(line: string, origin: Origin, onJson: (json: unknown, origin: Origin) => void): void {
    const uncoloured = line.includes('#033[') ? line.replaceAll('#033[', '\x1b[') : line;
    const text = (uncoloured.includes('\x1b') ? stripVTControlCharacters(uncoloured) : uncoloured).trimEnd();
    this.#isOwnText ||= text.endsWith('FFDC incident');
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
      const whole = new TextTraces((trace) => this.#add({ ...trace, times: [...trace.times, text] }));
      for (const part of lines) whole.push(part, origin);
      whole.flush();
    } else this.#text.push(text.replaceAll('#011', '\t'), origin);
  }

  /** Returns whether the entry is the report of an error. */
  takeEntry(fields: readonly Field[], origin: Origin, outer: Origin): boolean {
    const trace = traceInEntry(fields, origin, outer);
    // What is printed next to a report is over, and must be compared with it.
    if (trace?.isRetold) this.#text.flush();
    if (trace) this.#add(trace);
    return trace !== undefined;
  }

  /** `size` is how much of the log has been read. Unless the log `isSilent`, its last trace may not be whole. */
  report(sink: Sink, size: number, isSilent: boolean): void {
    if (isSilent) this.#text.flush();
    const [tally, first] = [this.#tally, this.#first];
    if (!tally || !first || !this.hasAny || !(isSilent || performance.now() > this.#started + PATIENCE)) return;
    // A log that has grown is the same log. Without times, only its size and layout tell it from another process's.
    this.#name ??= first.isTimed ? first.text : `${first.text} ${size} ${this.#lineSum}`;
    sink.inform(
      `${this.#path} holds no ffdc records, so these entries come from its plain stack traces. "ffdc run --auto -- <command>" captures much more.`,
      'traces',
    );
    for (const [topic, text] of this.#warnings) sink.warn(text, topic);
    if (tally.overflow > 0)
      sink.warn(
        `${this.#path}: traces of more than ${MAX_KEYS} keys; those of further keys are skipped. Read a part of the log at a time.`,
      );
    tally.report(sink, this.#name);
  }

  #add(trace: Trace): void {
    const previous = this.#previous;
    this.#previous = previous && isEcho(previous, trace) ? undefined : trace;
    if (!this.#previous) return;
    const moment = momentAmong(trace.times, `${this.#path}:${trace.origin.line}`, this.#options, this.later);
    const { time, localTime } = moment;
    this.#first ??= {
      text: JSON.stringify([trace.lines, trace.times, trace.origin.source]),
      isTimed: (time ?? localTime) !== undefined,
    };
    this.#lineSum += trace.origin.line;
    this.#tally ??= new Tally(this.#path);
    this.#tally.add(trace, moment);
  }
}

/** One failure that was printed in two forms, one right after the other. */
function isEcho(first: Trace, second: Trace): boolean {
  if (Boolean(first.isRetold) === Boolean(second.isRetold)) return false;
  const topOf = ({ lines }: Trace): string | undefined => lines.find(frameIn)?.trim();
  return second.origin.line - first.origin.line <= first.lines.length + ECHO_GAP && topOf(first) === topOf(second);
}
