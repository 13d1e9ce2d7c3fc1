import type { SecretSpan } from './findings.js';
import { formsOf, formsOfBytes } from './forms.js';

/** Shorter values turn up in ordinary text by chance. */
export const MIN_SECRET_LENGTH = 6;
const MAX_SECRET_LENGTH = 4096;
const PLAIN_WORDS = /^[A-Z]?[a-z]+(?:[ .,-]+[A-Z]?[a-z]+|[A-Z][a-z]+)*[.,]?$|^\d{1,7}$/;

/** The limit for each set of `Copies` separately, so that a statement with many rows cannot fill all. */
const MAX_REMEMBERED = 256;

/** A value that a server or a limit has truncated is recognised by this many characters of its start. */
const START_LENGTH = 8;
const AFTER_TRUNCATION = /^(?:\.\.\.|…|' at line|' for |'\.|$)/;

/** So much of a long secret is enough to tell that a cut text ends in it. */
const MAX_COMPARED_LENGTH = 256;

/** Fewer bytes are no key, and are equal to others by chance. */
const MIN_SECRET_BYTES = 8;

/** Remembers the secrets found in one incident, and finds their copies in its other strings. */
export class Copies {
  readonly #secrets = new Set<string>();
  /** The values of secret columns and arguments, in each escaped and unescaped form. */
  readonly #values = new Set<string>();
  /** The secrets' pieces and encodings. */
  readonly #forms: Set<string>;
  readonly #maxForms: number;

  /** `known` are secrets and forms that every incident has, such as those of the environment. */
  constructor(known: readonly string[] = []) {
    this.#forms = new Set(known);
    this.#maxForms = known.length + MAX_REMEMBERED;
  }

  get isEmpty(): boolean {
    return this.#secrets.size + this.#values.size + this.#forms.size === 0;
  }

  learn(value: string): void {
    if (value.length > MAX_SECRET_LENGTH || this.#secrets.size >= MAX_REMEMBERED) return;
    const secret = value.replace(/^(?:Bearer|Basic|Token) /i, '');
    if (!isSearchable(secret) || this.#secrets.has(secret)) return;
    this.#secrets.add(secret);
    if (this.#forms.size < this.#maxForms) this.#learnForms(formsOf(secret));
  }

  learnBytes(bytes: Uint8Array): void {
    if (bytes.length >= MIN_SECRET_BYTES && bytes.length <= MAX_SECRET_LENGTH)
      this.#learnForms(formsOfBytes(Buffer.from(bytes)));
  }

  /** Remembers a value sent to a server. Servers quote those, so even a short or plain one is masked inside quotes. */
  learnValue(value: string | undefined, statement = ''): void {
    if (value === undefined || value.length < 3 || value.length > MAX_SECRET_LENGTH) return;
    if (this.#values.size >= MAX_REMEMBERED || this.#values.has(value)) return;
    // Skip a value that is also a word of the statement, or the password "password" would mask its column's name.
    if (!isSearchable(value) && /^[a-z_]+$/.test(value) && new RegExp(`(?<!')\\b${value}\\b`).test(statement)) return;
    const bare = value.replace(/''|\\(['"\\])/g, (_, sign = "'") => sign);
    const escaped = [value.replaceAll("'", "''"), value.replace(/['"\\]/g, '\\$&'), JSON.stringify(value).slice(1, -1)];
    for (const form of [value, bare, ...escaped]) this.#values.add(form);
  }

  /** Whether `find` could find something in a part of this text. */
  mayBeIn(text: string): boolean {
    const all = [...this.#secrets, ...this.#values, ...this.#forms];
    return all.some((secret) => text.includes(secret.slice(0, MIN_SECRET_LENGTH)));
  }

  find(text: string, spans: SecretSpan[], isCut: boolean): void {
    findCopies(text, this.#secrets, spans, isCut);
    findCopies(text, this.#forms, spans, isCut);
    for (const value of this.#values) findValue(text, value, spans);
  }

  /** Whether bytes, given in hex, hold a secret or are a part of one. */
  isInBytes(hex: string, isCut: boolean): boolean {
    const spans: SecretSpan[] = [];
    this.find(hex, spans, isCut);
    return (
      spans.length > 0 || (hex.length >= 2 * MIN_SECRET_BYTES && [...this.#forms].some((one) => one.includes(hex)))
    );
  }

  #learnForms(forms: readonly string[]): void {
    for (const form of forms)
      if (this.#forms.size < this.#maxForms && isSearchable(form) && !this.#secrets.has(form)) this.#forms.add(form);
  }
}

/** The secrets themselves and their forms, as the constructor of `Copies` takes them. */
export function withForms(secrets: readonly string[]): string[] {
  const short = secrets.filter(({ length }) => length <= MAX_SECRET_LENGTH);
  return [...new Set([...short, ...short.flatMap(formsOf)])].filter(isSearchable);
}

/** Whether a value is unlikely to be an ordinary word, phrase or small number. */
export function isDistinctive(value: string): boolean {
  return value.length > 15 || !PLAIN_WORDS.test(value);
}

/** With `isCut`, the text may end in the middle of a secret. */
export function findCopies(text: string, secrets: Iterable<string>, spans: SecretSpan[], isCut = false): void {
  for (const secret of secrets) {
    if (isCut) findCutCopy(text, secret, spans);
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
      // A secret that is a plain word is not masked inside a longer word.
      const isInWord =
        !isDistinctive(secret) && /[A-Za-z]/.test((text[at - 1] ?? '') + (text[at + secret.length] ?? ''));
      if (!isInWord) spans.push([at, at + secret.length, 'copy']);
    }
  }
}

function findCutCopy(text: string, secret: string, spans: SecretSpan[]): void {
  const start = secret.slice(0, MIN_SECRET_LENGTH);
  let at = text.indexOf(start, text.length - secret.length + 1);
  while (at >= 0 && !secret.startsWith(text.slice(at, at + MAX_COMPARED_LENGTH))) at = text.indexOf(start, at + 1);
  if (at >= 0) spans.push([at, text.length, 'copy']);
}

function isSearchable(value: string): boolean {
  return value.length >= MIN_SECRET_LENGTH && isDistinctive(value);
}

function findValue(text: string, value: string, spans: SecretSpan[]): void {
  const start = value.slice(0, START_LENGTH);
  let at = text.indexOf(start);
  const isPlain = at >= 0 && !isSearchable(value);
  if (at >= 0 && !isPlain) findCopies(text, [value], spans);
  while (at >= 0) {
    let end = at + start.length;
    while (end - at < value.length && text[end] === value[end - at]) end++;
    const isWhole = end - at === value.length;
    const isQuoted = (): boolean => /^(?:''|""|``|\(\)|)$/.test((text[at - 1] ?? '') + (text[end] ?? ''));
    if (isPlain ? isWhole && isQuoted() : !isWhole && at > 0 && AFTER_TRUNCATION.test(text.slice(end, end + 9)))
      spans.push([at, end, 'copy']);
    at = text.indexOf(start, end);
  }
}
