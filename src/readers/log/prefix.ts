/** A date or a time of day, with the names of its weekday and month. */
const TIME =
  /(?:\b[A-Z][a-z]{2},? +){0,2}(?:\d{1,4}(?:[-/.]\w{1,3}[-/.]\d{1,4})?,?[T ]+){0,2}\d\d?:\d\d:\d\d(?:[.,:]\d+)?|\b\d{10,}(?:\.\d+)?\b/g;

const MAX_LENGTH = 1000;

/** What a log puts before each line of one source, such as `2026-03-05T09:44:07Z app[web.1]: `. */
export class Prefix {
  readonly #same: RegExp;
  readonly #alike: RegExp;

  private constructor(text: string) {
    const between = text.split(TIME).map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
    const pattern = (parts: string[]): RegExp => new RegExp(`^${parts.join(`(?:${TIME.source})`)}`);
    this.#same = pattern(between);
    this.#alike = pattern(between.map((part) => part.replace(/ *[\da-f]*\d[\da-f]*/g, ' *[\\da-f]+')));
  }

  static readonly #known = new Map<string, Prefix>();

  static of(text: string): Prefix {
    const start = text.slice(0, MAX_LENGTH);
    const name = start.replace(TIME, '\n');
    if (Prefix.#known.size > 1000) Prefix.#known.clear();
    const prefix = Prefix.#known.get(name) ?? new Prefix(start);
    Prefix.#known.set(name, prefix);
    return prefix;
  }

  /** Its length in a line of the same source, where only the time differs; otherwise -1. */
  lengthIn(line: string): number {
    return this.#same.exec(line)?.[0].length ?? -1;
  }

  /** The same where any number may differ, as in a log that numbers its lines. */
  looseLengthIn(line: string): number {
    return this.#alike.exec(line)?.[0].length ?? -1;
  }
}
