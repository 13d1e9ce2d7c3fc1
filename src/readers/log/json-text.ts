import { MAX_RECORD_NESTING } from '../../record/format.js';

export const TOO_DEEP = -2;
const UNFINISHED = -1;

/** The index just past the JSON object or array that begins at `from`, going by brackets and quotes alone. */
export function endOfJson(text: string, from: number): number {
  let depth = 0;
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) {
      at = endOfString(text, at);
      if (at < 0) break;
    } else if (code === 0x7b || code === 0x5b) {
      if (++depth > MAX_RECORD_NESTING) return TOO_DEEP;
    } else if ((code === 0x7d || code === 0x5d) && --depth === 0) return at + 1;
  }
  return UNFINISHED;
}

export function isTooDeep(text: string): boolean {
  return mayBeTooDeep(text) && endOfJson(text, 0) === TOO_DEEP;
}

/** A quick check: most records have too few brackets to be too deep, and counting is faster than matching them. */
export function mayBeTooDeep(text: string): boolean {
  let left = MAX_RECORD_NESTING;
  for (const bracket of '{[')
    for (let at = text.indexOf(bracket); at >= 0 && left >= 0; at = text.indexOf(bracket, at + 1)) left--;
  return left < 0;
}

/** Undefined if the text is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The index of the quote that closes the string, or -1. */
export function endOfString(text: string, open: number): number {
  for (let at = text.indexOf('"', open + 1); at >= 0; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - backslashes - 1) === 0x5c) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return -1;
}
