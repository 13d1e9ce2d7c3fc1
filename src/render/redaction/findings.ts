import type { RedactedNode } from '../../record/value.js';

/**
 * A secret in a text. Its copies are masked too, unless `copies` says otherwise: a column's `value` is looked for in
 * more forms, and one that was masked only because nothing names it is looked for in `none`.
 */
export type Span = [start: number, end: number, reason: RedactedNode['reason'], copies?: 'value' | 'none'];

export type Range = [start: number, end: number];

/** What the searches of one text have found. */
export interface Findings {
  spans: Span[];
  /** Where something starts that follows a secret name, but that a search which knows the syntax has dealt with. */
  settled: Set<number>;
}

/** For a pattern whose last group is a secret, and ends the match. */
export function findEndings(text: string, pattern: RegExp, spans: Span[]): void {
  for (const match of text.matchAll(pattern)) {
    const end = match.index + match[0].length;
    spans.push([end - (match.at(-1) as string).length, end, 'shape']);
  }
}

/**
 * Finds the item at an index among `count` that were joined without escaping. Where items hold the separator
 * themselves, it is given every part that it could have.
 */
export function joinedItems(
  text: string,
  [start, end]: Range,
  separator: string,
  count: number,
): (at: number) => Range {
  const starts = [start];
  for (const part of text.slice(start, end).split(separator))
    starts.push((starts.at(-1) as number) + part.length + separator.length);
  const spare = starts.length - 1 - count;
  return (at) => [starts[at] ?? end, spare < 0 ? end : (starts[at + spare + 1] ?? end) - separator.length];
}
