import { recording, spelled } from './library.js';

/** A text as it is stored, with `#` for each mask. */
export const masked = (text, options) => hashed(recording(options).render(text));

export const hashed = (text) => spelled(text).replaceAll('<redacted>', '#');

/** Takes a text whose secrets stand between ‹ and ›, and gives it as it is logged and as it should be stored. */
export const marked = (text) => [text.replace(/[‹›]/g, ''), text.replace(/‹[^›]*›/g, '#')];

/** A rendered list or object as plain data, with `#` for each mask. */
export function data(node) {
  if (node?.type === 'redacted') return '#';
  if (node?.type === 'text') return hashed(node);
  if (node?.items) return node.items.map(data);
  return node?.fields ? Object.fromEntries(Object.entries(node.fields).map(([name, one]) => [name, data(one)])) : node;
}
