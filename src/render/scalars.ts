import { types } from 'node:util';
import type { BinaryNode, ScalarNode, Text, Value } from '../record/value.js';
import { urlText } from './builtin-formatters.js';
import { classNameOf, GETTER, ownProperty, platformProperty, THREW } from './reflect.js';

/** Masks a string and cuts it to the room there is. */
export type ToText = (text: string, limit?: number) => Text;

const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);
const MAX_TEXT_BYTES = 4096;
const MAX_HEX_BYTES = 64;

/** Printing a number takes more than linear time in its digits. */
const HUGE_BIGINT = 1n << 4096n;

export function renderPrimitive(value: unknown, toText: ToText): Value {
  switch (typeof value) {
    case 'string':
      return toText(value);
    case 'number':
      if (Object.is(value, -0)) return { type: 'number', text: '-0' };
      return Number.isFinite(value) ? value : { type: 'number', text: String(value) };
    case 'boolean':
      return value;
    case 'bigint':
      if (value > HUGE_BIGINT || value < -HUGE_BIGINT) return { type: 'cut', reason: 'length', class: 'BigInt' };
      return { type: 'bigint', text: toText(String(value)) };
    case 'symbol':
      if (value === GETTER || value === THREW) return { type: 'unread', reason: value === GETTER ? 'getter' : 'threw' };
      return { type: 'symbol', text: toText(value.description ?? '') };
    default:
      return value === null ? null : { type: 'undefined' };
  }
}

/** Renders the objects that are one value each: functions, dates, patterns, URLs and boxed primitives. */
export function renderAtom(value: object, prototypes: readonly object[], toText: ToText): Value | undefined {
  const scalar = (type: ScalarNode['type'], text: string): ScalarNode => ({ type, text: toText(text) });
  if (typeof value === 'function') {
    const name = ownProperty(value, 'name');
    return scalar('function', typeof name === 'string' ? name : '');
  }
  if (types.isDate(value)) {
    const isValid = !Number.isNaN(Date.prototype.getTime.call(value));
    return { type: 'date', text: isValid ? Date.prototype.toISOString.call(value) : 'Invalid Date' };
  }
  if (types.isRegExp(value)) return scalar('regexp', patternText(value));
  if (types.isBoxedPrimitive(value)) return renderPrimitive(unbox(value), toText);
  const href = urlText(value, prototypes);
  return href === undefined ? undefined : scalar('url', href);
}

/** The bytes of a Buffer, Uint8Array, DataView or ArrayBuffer. */
export function bytesOf(value: object): Buffer | undefined {
  if (types.isAnyArrayBuffer(value)) return Buffer.from(new Uint8Array(value).buffer);
  const owner = types.isUint8Array(value) ? TYPED_ARRAY : types.isDataView(value) ? DataView.prototype : undefined;
  if (!owner) return undefined;
  const [buffer, offset, length] = ['buffer', 'byteOffset', 'byteLength'].map((key) => Reflect.get(owner, key, value));
  return Buffer.from(buffer, offset, length);
}

export function typedArrayLength(value: object): number {
  return Reflect.get(TYPED_ARRAY, 'length', value);
}

export function renderBytes(bytes: Buffer, prototypes: readonly object[], toText: ToText): BinaryNode {
  const node: BinaryNode = { type: 'binary', class: classNameOf(prototypes).slice(0, 128), size: bytes.length };
  // Twice what is shown is searched, so that a secret across the cut is still known.
  const start = bytes.toString('utf8', 0, 2 * MAX_TEXT_BYTES);
  const text = toText(start, MAX_TEXT_BYTES);
  const holdsSecret =
    typeof text !== 'string' && text.parts.some((part) => typeof part !== 'string' && part.type !== 'cut');
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what tells binary data from text
  const isText = !/[\0-\x08\x0e-\x1a\ufffd]/.test(start.slice(0, MAX_TEXT_BYTES));
  if (isText || holdsSecret) {
    const last = typeof text === 'string' ? undefined : text.parts.at(-1);
    if (typeof last === 'object' && last.type === 'cut') {
      last.omitted = bytes.length - Buffer.byteLength(start.slice(0, start.length - (last.omitted ?? 0)));
    } else if (bytes.length > 2 * MAX_TEXT_BYTES) {
      node.cut = { type: 'cut', reason: 'length', omitted: bytes.length - 2 * MAX_TEXT_BYTES };
    }
    node.text = text;
  } else {
    node.hex = bytes.toString('hex', 0, MAX_HEX_BYTES);
    if (bytes.length > MAX_HEX_BYTES)
      node.cut = { type: 'cut', reason: 'length', omitted: bytes.length - MAX_HEX_BYTES };
  }
  return node;
}

const FLAGS = {
  hasIndices: 'd',
  global: 'g',
  ignoreCase: 'i',
  multiline: 'm',
  dotAll: 's',
  unicode: 'u',
  unicodeSets: 'v',
  sticky: 'y',
};

/** `flags` and `toString` would read properties that the object can override. */
function patternText(pattern: RegExp): string {
  const flags = Object.entries(FLAGS).filter(([key]) => platformProperty(pattern, RegExp.prototype, key) === true);
  return `/${Reflect.get(RegExp.prototype, 'source', pattern)}/${flags.map(([, flag]) => flag).join('')}`;
}

function unbox(value: object): unknown {
  if (types.isStringObject(value)) return String.prototype.valueOf.call(value);
  if (types.isNumberObject(value)) return Number.prototype.valueOf.call(value);
  if (types.isBooleanObject(value)) return Boolean.prototype.valueOf.call(value);
  return types.isSymbolObject(value) ? Symbol.prototype.valueOf.call(value) : BigInt.prototype.valueOf.call(value);
}
