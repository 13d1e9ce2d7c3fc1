import { detached, plainText } from '../../record/text.js';
import type { Text, TextNode } from '../../record/value.js';
import { ASSIGNMENT_MARKERS, findAssignments } from './assignments.js';
import { CONTENT_MARKERS, findInContents } from './contents.js';
import { Copies, findCopies, isDistinctive, MIN_SECRET_LENGTH, withForms } from './copies.js';
import type { SecretFindings, SecretSpan } from './findings.js';
import { SecretNames } from './names.js';
import { findShapes, SHAPE_MARKERS } from './shapes.js';
import { findInSource } from './source-code.js';
import type { KnownLists } from './sql/printed-lists.js';

/** What to mask, besides the names and shapes of secrets that ffdc knows. */
export interface RedactOptions {
  /** More field names to mask. A string matches a name's last words, in any case and with any separators. */
  readonly names?: readonly (string | RegExp)[];
  /** More secrets to mask inside strings: whatever one of these patterns matches. */
  readonly patterns?: readonly RegExp[];
  /** Names that look secret but are not. */
  readonly allow?: readonly string[];
}

export interface RedactionRules {
  readonly names: SecretNames;
  readonly patterns: readonly RegExp[];
}

/** The state of one incident that is needed to search one of its strings. */
export interface SearchContext {
  /** Each secret that is found is added to this. */
  copies: Copies;
  lists: KnownLists;
  /** One more search, for a string of a known kind. */
  find?: Search | undefined;
}

export type Search = (text: string, names: SecretNames, spans: SecretSpan[]) => void;

export function compileRules({ names = [], patterns = [], allow = [] }: RedactOptions = {}): RedactionRules {
  return {
    names: new SecretNames(names, allow),
    patterns: patterns.map(({ source, flags }) => new RegExp(source, `${flags.replace(/[gy]/g, '')}g`)),
  };
}

/** A string is searched this many characters past its cut, so that a secret that spans the cut is still recognised. */
export const LOOKAHEAD_LENGTH = 4096;

// biome-ignore lint/suspicious/noControlCharactersInRegex: the escape character is what starts a colour code
const COLOUR = /\x1b\[[\d;:]{0,64}m/g;

const MARKERS = new RegExp(`${SHAPE_MARKERS.source}|${ASSIGNMENT_MARKERS.source}`);
const MAX_REMEMBERED = 2000;
export const MAX_SOURCE_LINE_LENGTH = 200;

/** Masks single strings. Names and source lines recur across incidents, so those without secrets are cached. */
export class Masker {
  readonly names: SecretNames;
  readonly #patterns: readonly RegExp[];
  readonly #distinctive: readonly string[];
  #forms: readonly string[] | undefined;
  readonly #cleanNames = new Set<string>();
  /** Source lines without secrets, each mapped to the line before it, on which the result depends. */
  readonly #cleanLines = new Map<string, string>();

  /**
   * `known` holds values to mask wherever they stand, such as those of secret environment variables. Only `knownInKeys`
   * are masked in a failure's key.
   */
  constructor(
    rules: RedactionRules,
    readonly known: readonly string[] = [],
    knownInKeys: readonly string[] = [],
  ) {
    this.names = rules.names;
    this.#patterns = rules.patterns;
    this.#distinctive = knownInKeys.filter(isDistinctive);
  }

  /** Makes the memory of one incident's secrets, which begins with the known ones. */
  newCopies(): Copies {
    this.#forms ??= withForms(this.known);
    return new Copies(this.#forms);
  }

  text(coloured: string, maxLength: number, cutFor: 'length' | 'budget', { copies, lists, find }: SearchContext): Text {
    const [text, limit, unread] = withoutColours(coloured, maxLength);
    if (text.length + unread <= limit && !find && this.#isPlainlyClean(text)) return text;
    const searched = text.slice(0, limit + LOOKAHEAD_LENGTH);
    const { spans, handled } = this.#findAll(searched, lists);
    findAssignments(searched, this.names, spans, { handled });
    find?.(searched, this.names, spans);
    for (const [start, end, , kind] of spans) {
      if (kind === 'value') copies.learnValue(searched.slice(start, end), searched);
      else if (kind !== 'none') copies.learn(searched.slice(start, end));
    }
    return assemble(text, spans, limit, cutFor, unread);
  }

  /**
   * Masks a failure's key, or the name of a file or class. A password that is a plain word, such as `postgres`, stays.
   * What this masks must never change, since a key's id is made from the result.
   */
  name(text: string, limit: number): string {
    if (text.length <= limit && this.#cleanNames.has(text)) return text;
    const searched = text.slice(0, limit + LOOKAHEAD_LENGTH);
    const spans = this.#find(searched, this.#distinctive);
    if (/[="]|: /.test(searched)) findAssignments(searched, this.names.forKeys, spans);
    if (spans.length > 0 || text.length > limit) return plainText(assemble(text, spans, limit, 'length'));
    if (this.#cleanNames.size >= MAX_REMEMBERED) this.#cleanNames.clear();
    this.#cleanNames.add(detached(text));
    return text;
  }

  /** Masks a property name. It gets more searches than `name`, since it may be data: a URL, a statement or a number. */
  fieldName(whole: string, limit: number): string {
    // There are two searches, and the second may begin where the first one ended.
    const text = whole.slice(0, 2 * (limit + LOOKAHEAD_LENGTH));
    if (text.length < 13 || /^[A-Za-z_$-]+$/.test(text)) return this.name(text, limit);
    const searched = text.slice(0, limit + LOOKAHEAD_LENGTH);
    const findings: SecretFindings = { spans: [], handled: new Set() };
    findInContents(searched, this.names, findings);
    return this.name(plainText(assemble(text, findings.spans, text.length, 'length')), limit);
  }

  /** `previous` is the end of the code above the line. */
  sourceLine(line: string, previous: string): Text {
    if (this.#cleanLines.get(line) === previous) return line;
    const searched = line.slice(0, 2 * MAX_SOURCE_LINE_LENGTH);
    const findings = this.#findAll(searched);
    findInSource(searched, previous, this.names, findings);
    const masked = assemble(line, findings.spans, MAX_SOURCE_LINE_LENGTH, 'length');
    if (this.#cleanLines.size >= MAX_REMEMBERED) this.#cleanLines.clear();
    if (masked === line && previous.length <= MAX_SOURCE_LINE_LENGTH)
      this.#cleanLines.set(detached(line), detached(previous));
    return masked;
  }

  /** A quick test that no search could find anything, which is true of most strings. */
  #isPlainlyClean(text: string): boolean {
    if (this.#patterns.length > 0 || MARKERS.test(text) || CONTENT_MARKERS.test(text)) return false;
    return !this.known.some((secret) => text.includes(secret));
  }

  #findAll(text: string, lists?: KnownLists): SecretFindings {
    const findings = { spans: this.#find(text, this.known), handled: new Set<number>() };
    findInContents(text, this.names, findings, lists);
    return findings;
  }

  #find(text: string, known: readonly string[]): SecretSpan[] {
    const spans: SecretSpan[] = [];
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
export function withoutCopies(text: string, secrets: Pick<Copies, 'find'> | readonly string[], isCut = false): Text {
  const spans: SecretSpan[] = [];
  if ('length' in secrets) findCopies(text, secrets, spans, isCut);
  else secrets.find(text, spans, isCut);
  return assemble(text, spans, text.length, 'length');
}

/**
 * Removes ANSI colours, which can separate a name from its value. Of a long text, only the cleaned start is shown, and
 * `unread` characters follow it.
 */
function withoutColours(text: string, limit: number): [text: string, limit: number, unread: number] {
  const head = text.slice(0, 4 * (limit + LOOKAHEAD_LENGTH));
  if (!head.includes('\x1b[')) return [text, limit, 0];
  const plain = head.replace(COLOUR, '');
  if (head.length === text.length) return [plain, limit, 0];
  return [plain, Math.max(0, Math.min(limit, plain.length - LOOKAHEAD_LENGTH)), text.length - head.length];
}

/** Builds the stored text: masks the spans, and cuts it at `limit`. */
function assemble(text: string, spans: SecretSpan[], limit: number, cutFor: 'length' | 'budget', unread = 0): Text {
  const length = text.length + unread;
  if (spans.length === 0 && length <= limit) return text;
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
  if (at < length) parts.push({ type: 'cut', reason: cutFor, omitted: length - at });
  return parts.length === 1 && typeof parts[0] === 'string' ? parts[0] : { type: 'text', parts };
}
