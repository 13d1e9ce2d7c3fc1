import type { Text } from './value.js';

/** The text with `[redacted]` for each mask and `…` for each cut, for places that hold plain strings only. */
export function plainText(text: Text): string {
  if (typeof text === 'string') return text;
  return text.parts
    .map((part) => (typeof part === 'string' ? part : part.type === 'cut' ? '…' : '[redacted]'))
    .join('');
}

/** Cuts a plain string to `limit` characters, the last of which is then `…`. */
export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** The first and the last `length` characters of a text, for a search that must not read the whole of a huge one. */
export function bothEnds(text: string, length: number): string {
  return text.length <= 2 * length ? text : `${text.slice(0, length)}\n${text.slice(-length)}`;
}

/** Copies a string, since in V8 a slice of 13 characters or more keeps its whole source string in memory. */
export function detached(text: string): string {
  return text.length < 13 ? text : ` ${text}`.slice(1);
}
