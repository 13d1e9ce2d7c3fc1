import { types } from 'node:util';
import type { BinaryNode, Text } from '../record/value.js';
import { classNameOf } from './reflect.js';

/** Masks a string, and cuts it to `limit` characters or to what the budget allows. */
export type ToText = (text: string, limit?: number) => Text;

const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);
const MAX_TEXT_BYTES = 4096;
/** Twice as many bytes are searched as are shown, so that a secret that spans the cut is still recognised. */
export const SEARCHED_BYTES: number = 2 * MAX_TEXT_BYTES;
const MAX_HEX_BYTES = 64;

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

/** `size` is more than `bytes.length` for a copy that holds only the first bytes. */
export function renderBytes(
  bytes: Buffer,
  size: number,
  prototypes: readonly object[],
  toText: ToText,
  isWhole: boolean,
): BinaryNode {
  const [shown, searched] = isWhole ? [size, size] : [MAX_TEXT_BYTES, SEARCHED_BYTES];
  const node: BinaryNode = { type: 'binary', class: classNameOf(prototypes).slice(0, 128), size };
  if (bytes.length === 0 && size > 0)
    return { ...node, hex: '', cut: { type: 'cut', reason: 'budget', omitted: size } };
  const start = bytes.toString('utf8', 0, searched);
  const text = toText(start, shown);
  const holdsSecret =
    typeof text !== 'string' && text.parts.some((part) => typeof part !== 'string' && part.type !== 'cut');
  // biome-ignore lint/suspicious/noControlCharactersInRegex: these are what tells binary data from text
  const isText = !/[\0-\x08\x0e-\x1a\ufffd]/.test(start.slice(0, shown));
  if (isText || holdsSecret) {
    const last = typeof text === 'string' ? undefined : text.parts.at(-1);
    if (typeof last === 'object' && last.type === 'cut') {
      last.omitted = size - Buffer.byteLength(start.slice(0, start.length - (last.omitted ?? 0)));
    } else if (size > searched) {
      node.cut = { type: 'cut', reason: 'length', omitted: size - searched };
    }
    node.text = text;
  } else {
    node.hex = bytes.toString('hex', 0, MAX_HEX_BYTES);
    if (size > MAX_HEX_BYTES) node.cut = { type: 'cut', reason: 'length', omitted: size - MAX_HEX_BYTES };
  }
  return node;
}
