/** A date or a time of day, with the names of its weekday and month. */
const TIME =
  /(?:\b[A-Z][a-z]{2},? +){0,2}(?:\d{1,4}(?:[-/.]\w{1,3}[-/.]\d{1,4})?,?[T ]+){0,2}\d\d?:\d\d:\d\d(?:[.,:]\d+)?|\b\d{10,}(?:\.\d+)?\b/g;
const STICKY_TIME = new RegExp(TIME.source, 'y');

const NUMBER = /( *[\da-f]*\d[\da-f]*)/;
const STICKY_NUMBER = / *[\da-f]+/y;

const MAX_LENGTH = 1000;

/** What a log puts before each line of one source, such as `2026-03-05T09:44:07Z app[web.1]: `. */
export class Prefix {
  readonly #parts: (string | RegExp)[];
  #looseParts: (string | RegExp)[] | undefined;

  constructor(text: string) {
    this.#parts = text
      .slice(0, MAX_LENGTH)
      .split(TIME)
      .flatMap((part, at) => (at === 0 ? [part] : [STICKY_TIME, part]));
  }

  /** The prefix's length in a line where at most its time differs. -1 if the line has another prefix. */
  lengthIn(line: string): number {
    return lengthOf(this.#parts, line);
  }

  /** Like `lengthIn`, but any number may differ, as in a log that numbers its lines. */
  looseLengthIn(line: string): number {
    this.#looseParts ??= this.#parts.flatMap((part) =>
      typeof part === 'string' ? part.split(NUMBER).map((piece, at) => (at % 2 === 0 ? piece : STICKY_NUMBER)) : [part],
    );
    return lengthOf(this.#looseParts, line);
  }
}

/** Matches part by part, since one RegExp built from a log's text could backtrack without end. */
function lengthOf(parts: readonly (string | RegExp)[], line: string): number {
  let at = 0;
  for (const part of parts) {
    if (typeof part !== 'string') part.lastIndex = at;
    if (typeof part === 'string' ? !line.startsWith(part, at) : !part.test(line)) return -1;
    at = typeof part === 'string' ? at + part.length : part.lastIndex;
  }
  return at;
}
