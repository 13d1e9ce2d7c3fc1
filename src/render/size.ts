import { toJson } from '../record/json.js';

const PLAIN_ASCII = /^[ !#-[\]-~]*$/;

/** The bytes that a value takes in a record indented by two spaces, when its first line is indented by `indent`. */
export function sizeOf(value: unknown, indent: number): number {
  if (typeof value === 'string') return stringSize(value);
  if (typeof value !== 'object' || value === null) return String(value).length;
  // Count the brackets, and the line break and indentation before the closing one.
  let size = 3 + indent;
  const inner = indent + 2;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length; index++) size += inner + 2 + sizeOf(value[index], inner);
  } else {
    for (const name in value) {
      const field = (value as Record<string, unknown>)[name];
      if (field !== undefined) size += lineSize(inner, name) + sizeOf(field, inner);
    }
  }
  return size;
}

/** What an item or a named field takes besides its value: line break, indentation, name and comma. */
export function lineSize(indent: number, name?: string): number {
  return indent + 2 + (name === undefined ? 0 : stringSize(name) + 2);
}

function stringSize(text: string): number {
  return PLAIN_ASCII.test(text) ? text.length + 2 : Buffer.byteLength(toJson(text));
}
