import { detached } from '../../record/text.js';
import type { CutNode, Text, Value } from '../../record/value.js';
import { type Attachments, attachments } from '../attachments.js';
import type { Formatted } from '../formatter.js';
import { LOOKAHEAD_LENGTH } from '../redaction/masker.js';

/** What the renderer must know about a copy that `ValueCopier` has made, to show it as it would show the original. */
export interface CopyFacts {
  /** How many items, fields or bytes the original has that the copy lacks. Infinity if they were not counted. */
  omitted: number;
  /** The original is one value, such as a date or a URL. The node's text is not masked yet. */
  node?: Value | undefined;
  /** What the original's formatter wrote. */
  formatted?: Formatted | undefined;
  class?: string | undefined;
}

export const copyFacts: Attachments<CopyFacts> = attachments();

export function omittedFrom(value: object): number {
  return copyFacts.get(value)?.omitted ?? 0;
}

export function budgetCut(omitted: number): CutNode {
  return omitted === Infinity ? { type: 'cut', reason: 'budget' } : { type: 'cut', reason: 'budget', omitted };
}

/** Returns an object that is rendered as this node. */
export function shownAs(node: Value): object {
  const copy = Object.create(null);
  copyFacts.set(copy, { omitted: 0, node });
  return copy;
}

/** Stands for a value that there was no memory to keep. */
export const NOT_KEPT: object = shownAs({ type: 'cut', reason: 'budget' });

/** Separates the start of a cut string from the original's length. The cut string stays a string for the redactor. */
const CUT_MARK = '\0ffdc.cut:';
const MAX_LENGTH_DIGITS = 10;
/** This much of a string is always kept: enough to tell that it is an SQL statement, whose values may be secret. */
const MIN_STRING_LENGTH = 256;
const [LONG_STRING_LENGTH, MAX_READ_PER_SECOND] = [65_536, 32 * 1024 * 1024];

let read = { second: 0, length: 0 };

/** Copies a string, or its first `limit` characters. Of those, the last `LOOKAHEAD_LENGTH` are searched but not shown. */
export function copyText(text: string, limit: number): string {
  if (text.length <= Math.max(limit, MIN_STRING_LENGTH)) return detached(text);
  const start = mayRead(text) ? text.slice(0, limit > LOOKAHEAD_LENGTH ? limit : MIN_STRING_LENGTH) : '';
  return detached(`${start}${CUT_MARK}${text.length}`);
}

/** To read the start of a string that was built with `+`, V8 copies all of it. So only so much is read each second. */
function mayRead({ length }: string): boolean {
  if (length < LONG_STRING_LENGTH) return true;
  const second = Math.floor(process.uptime());
  if (second !== read.second) read = { second, length: 0 };
  read.length += length;
  return read.length - length < MAX_READ_PER_SECOND;
}

/** Where `copyText` has cut this string, or -1. */
export function cutOf(text: string): number {
  const last = text.charCodeAt(text.length - 1);
  return last >= 48 && last <= 57 ? text.indexOf(CUT_MARK, text.length - CUT_MARK.length - MAX_LENGTH_DIGITS) : -1;
}

/** Masks a string that `copyText` has cut, or else returns undefined. `mask` cuts a text at the given length. */
export function maskCutText(text: string, mask: (start: string, limit: number) => Text): Text | undefined {
  const at = cutOf(text);
  const missing = at < 0 ? 0 : Number(text.slice(at + CUT_MARK.length)) - at;
  if (!(missing > 0)) return undefined;
  const masked = at > LOOKAHEAD_LENGTH ? mask(text.slice(0, at), at - LOOKAHEAD_LENGTH) : '';
  const parts = typeof masked === 'string' ? [masked].filter(Boolean) : masked.parts;
  const cut = parts.at(-1);
  if (typeof cut === 'object' && cut.type === 'cut') cut.omitted = (cut.omitted ?? 0) + missing;
  else parts.push({ type: 'cut', reason: 'budget', omitted: missing });
  return { type: 'text', parts };
}
