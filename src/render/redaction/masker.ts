import { detached, plainText } from '../../record/text.js';
import type { Text, TextNode } from '../../record/value.js';
import { ASSIGNMENT_MARKERS, findAssignments } from './assignments.js';
import { SecretNames } from './names.js';
import { findShapes, SHAPE_MARKERS, type Span } from './shapes.js';
import { findInSource } from './source-code.js';

export interface RedactOptions {
  /** More field names to mask. A string matches a name's last words, in any case and with any separators. */
  readonly names?: readonly (string | RegExp)[];
  /** More shapes to mask inside strings: whatever a pattern matches. */
  readonly patterns?: readonly RegExp[];
  /** Names that look secret but are not. */
  readonly allow?: readonly string[];
}

export interface RedactionRules {
  readonly names: SecretNames;
  readonly patterns: readonly RegExp[];
}

export function compileRules({ names = [], patterns = [], allow = [] }: RedactOptions = {}): RedactionRules {
  return {
    names: new SecretNames(names, allow),
    patterns: patterns.map(({ source, flags }) => new RegExp(source, `${flags.replace(/[gy]/g, '')}g`)),
  };
}

/** A string is searched this far past the point where it is cut, so that a secret across the cut is still known. */
export const LOOKAHEAD = 4096;

/** Shorter values turn up in ordinary text by chance. */
export const MIN_SECRET_LENGTH = 6;
const PLAIN_WORDS = /^[A-Z]?[a-z]+(?:[ .,-]+[A-Z]?[a-z]+|[A-Z][a-z]+)*[.,]?$|^\d{1,7}$/;

const MARKERS = new RegExp(`${SHAPE_MARKERS.source}|${ASSIGNMENT_MARKERS.source}`);
const MAX_REMEMBERED = 2000;
const MAX_SOURCE_LINE = 200;

/** Masks single strings. Names and source lines recur from one incident to the next, so it remembers those. */
export class Masker {
  readonly names: SecretNames;
  readonly #patterns: readonly RegExp[];
  readonly #distinctive: readonly string[];
  readonly #cleanNames = new Set<string>();
  /** Each with the line that stood before it. */
  readonly #cleanLines = new Map<string, string>();

  /** `known` holds values to mask wherever they stand, such as those of secret environment variables. */
  constructor(
    rules: RedactionRules,
    readonly known: readonly string[] = [],
  ) {
    this.names = rules.names;
    this.#patterns = rules.patterns;
    this.#distinctive = known.filter(isDistinctive);
  }

  text(text: string, limit: number, cutFor: 'length' | 'budget', onSecret: (secret: string) => void): Text {
    if (text.length <= limit && this.#isPlainlyClean(text)) return text;
    const searched = text.slice(0, limit + LOOKAHEAD);
    const spans = this.#find(searched, this.known);
    findAssignments(searched, this.names, spans);
    for (const [start, end] of spans) onSecret(searched.slice(start, end));
    return assemble(text, spans, limit, cutFor);
  }

  /** For keys, file names and field names. A password that is a plain word, such as `postgres`, is left in them. */
  name(text: string, limit: number): string {
    if (text.length <= limit && this.#cleanNames.has(text)) return text;
    const searched = text.slice(0, limit + LOOKAHEAD);
    const spans = this.#find(searched, this.#distinctive);
    if (/[="]|: /.test(searched)) findAssignments(searched, this.names, spans);
    if (spans.length > 0 || text.length > limit) return plainText(assemble(text, spans, limit, 'length'));
    if (this.#cleanNames.size >= MAX_REMEMBERED) this.#cleanNames.clear();
    this.#cleanNames.add(detached(text));
    return text;
  }

  sourceLine(line: string, previous: string): Text {
    if (this.#cleanLines.get(line) === previous) return line;
    const searched = line.slice(0, 2 * MAX_SOURCE_LINE);
    const spans = this.#find(searched, this.known);
    findInSource(searched, previous, this.names, spans);
    const masked = assemble(line, spans, MAX_SOURCE_LINE, 'length');
    if (this.#cleanLines.size >= MAX_REMEMBERED) this.#cleanLines.clear();
    if (masked === line && previous.length <= MAX_SOURCE_LINE) this.#cleanLines.set(detached(line), detached(previous));
    return masked;
  }

  /** Most strings hold nothing that any search starts from. */
  #isPlainlyClean(text: string): boolean {
    return this.#patterns.length === 0 && !MARKERS.test(text) && !this.known.some((secret) => text.includes(secret));
  }

  #find(text: string, known: readonly string[]): Span[] {
    const spans: Span[] = [];
    if (text.length >= MIN_SECRET_LENGTH) {
      findShapes(text, spans);
      findCopies(text, known, spans);
    }
    for (const pattern of this.#patterns) {
      for (const { 0: match, index } of text.matchAll(pattern)) spans.push([index, index + match.length, 'pattern']);
    }
    return spans;
  }
}

/** Masks nothing but the copies of these secrets. */
export function withoutCopies(text: string, secrets: Iterable<string>): Text {
  const spans: Span[] = [];
  findCopies(text, secrets, spans);
  return assemble(text, spans, text.length, 'length');
}

export function isDistinctive(value: string): boolean {
  return value.length > 15 || !PLAIN_WORDS.test(value);
}

function findCopies(text: string, secrets: Iterable<string>, spans: Span[]): void {
  for (const secret of secrets) {
    for (let at = text.indexOf(secret); at >= 0; at = text.indexOf(secret, at + secret.length)) {
      // A secret that is a plain word is not that word inside another.
      const isInWord =
        !isDistinctive(secret) && /[A-Za-z]/.test((text[at - 1] ?? '') + (text[at + secret.length] ?? ''));
      if (!isInWord) spans.push([at, at + secret.length, 'copy']);
    }
  }
}

function assemble(text: string, spans: Span[], limit: number, cutFor: 'length' | 'budget'): Text {
  if (spans.length === 0 && text.length <= limit) return text;
  const splitsPair = text.length > limit && (text.charCodeAt(limit) & 0xfc00) === 0xdc00;
  const stop = Math.min(text.length, splitsPair ? limit - 1 : limit);
  const parts: TextNode['parts'] = [];
  let at = 0;
  for (const [start, end, reason] of spans.sort((a, b) => a[0] - b[0])) {
    if (start >= stop) break;
    if (end <= start) continue;
    if (start > at) parts.push(text.slice(at, start));
    if (start > at || parts.length === 0) parts.push({ type: 'redacted', reason });
    at = Math.max(at, end);
  }
  if (at < stop) parts.push(text.slice(at, stop));
  at = Math.max(at, stop);
  if (at < text.length) parts.push({ type: 'cut', reason: cutFor, omitted: text.length - at });
  return parts.length === 1 && typeof parts[0] === 'string' ? parts[0] : { type: 'text', parts };
}
