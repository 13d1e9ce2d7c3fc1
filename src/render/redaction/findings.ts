import type { RedactedNode } from '../../record/value.js';

/**
 * The position of a secret in a text. Its copies elsewhere are masked too. With `copies` set to `value`, as for a
 * column's value, escaped and truncated copies count as well. With `none`, as for a value that was masked only because
 * its name is unknown, no copies are masked.
 */
export type SecretSpan = [start: number, end: number, reason: RedactedNode['reason'], copies?: 'value' | 'none'];

export type Range = [start: number, end: number];

/** What the searches of one text have found. */
export interface SecretFindings {
  spans: SecretSpan[];
  /** The offsets of values that a search which knows their syntax has handled. `findAssignments` skips these. */
  handled: Set<number>;
}

/** Adds a span for the last group of each match. That group must be the secret, and must end the match. */
export function findLastGroups(text: string, pattern: RegExp, spans: SecretSpan[]): void {
  for (const match of text.matchAll(pattern)) {
    const end = match.index + match[0].length;
    spans.push([end - (match.at(-1) as string).length, end, 'shape']);
  }
}

/**
 * Returns a function that finds an item by its index, among `count` items that were joined without escaping. If items
 * contain the separator, the range covers every part that could belong to the item.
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
