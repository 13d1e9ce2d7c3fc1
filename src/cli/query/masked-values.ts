import { detached } from '../../record/text.js';
import { Copies, isDistinctive } from '../../render/redaction/copies.js';
import type { SecretSpan } from '../../render/redaction/findings.js';

/** A shorter value would match by chance all over a store. */
const MIN_LENGTH = 3;
/** A longer value is known by this many characters of its start. */
const START_LENGTH = 256;
const WORD = /[\p{sc=Latin}\p{sc=Cyrillic}\p{sc=Greek}\d]/u;
const AFTER_ESCAPE = /(?:%[\da-f]{2}|\\[nrt])$/;

/**
 * The masked values of whole stores, in any case and without a limit on their number. Unlike `Copies`, it finds plain
 * words too, such as a surname, and the time that a search takes does not grow with the number of values.
 */
export class MaskedValues extends Copies {
  /** The whole values, by their starts. */
  readonly #byStart = new Map<string, string[]>();
  /** The lengths of those starts, by their first characters. */
  readonly #lengths = new Map<string, Set<number>>();

  override learn(value: string): void {
    const inUrl = encodeURIComponent(Buffer.from(value).toString());
    const bare = value
      .replaceAll('+', ' ')
      .replace(/(?:%[\da-f]{2})+/gi, (run) => `${Buffer.from(run.replaceAll('%', ''), 'hex')}`);
    const escaped = [
      inUrl,
      inUrl.replaceAll('%20', '+'),
      JSON.stringify(value).slice(1, -1),
      value.replaceAll("'", "''"),
    ];
    for (const form of [value, bare, ...escaped].map((one) => detached(folded(one.trim())))) {
      const [start, first] = [form.slice(0, START_LENGTH), form.slice(0, MIN_LENGTH)];
      if (form.length < MIN_LENGTH || form === '[redacted]' || this.#byStart.get(start)?.includes(form)) continue;
      this.#byStart.set(start, [...(this.#byStart.get(start) ?? []).slice(-15), form]);
      this.#lengths.set(first, (this.#lengths.get(first) ?? new Set<number>()).add(start.length));
    }
  }

  override learnValue(value: string | undefined): void {
    if (value !== undefined) this.learn(value);
  }

  override find(given: string, spans: SecretSpan[]): void {
    const text = folded(given);
    const isInWord = (at: number): boolean => WORD.test(text[at - 1] ?? '') && WORD.test(text[at] ?? '');
    for (let at = 0; at + MIN_LENGTH <= text.length; at++) {
      const lengths = this.#lengths.get(text.slice(at, at + MIN_LENGTH));
      if (!lengths || (isInWord(at) && !AFTER_ESCAPE.test(text.slice(Math.max(0, at - 3), at)))) continue;
      let end = at;
      for (const length of lengths) {
        for (const value of this.#byStart.get(text.slice(at, at + length)) ?? []) {
          let same = Math.min(length, value.length);
          while (same < value.length && text[at + same] === value[same]) same++;
          if (same >= START_LENGTH || !isInWord(at + same)) end = Math.max(end, at + same);
        }
      }
      if (end > at) spans.push([at, end, 'copy']);
      if (end > at + START_LENGTH) at = end - 1;
    }
  }

  /** Finds only the values that are no ordinary words, for code and names, where such a word is there by chance. */
  readonly distinctive: Pick<Copies, 'find'> = {
    find: (text, spans) => {
      const all: SecretSpan[] = [];
      this.find(text, all);
      for (const span of all)
        if (/[ \d]/.test(text.slice(span[0], span[1])) || isDistinctive(text.slice(span[0], span[1]))) spans.push(span);
    },
  };
}

/** In lower case, with every character in its place: only that of `İ` would be longer. */
function folded(text: string): string {
  return text.replaceAll('İ', 'i').toLowerCase();
}
