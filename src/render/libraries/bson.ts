import { types } from 'node:util';
import { bytesOf } from '../bytes.js';
import { ownerName, property } from '../reflect.js';
import type { LibraryValue } from './library-value.js';
import { decimalText, longText } from './numbers.js';
import { at, numberAt } from './paths.js';

const UUID_SUBTYPE = 4;
const EXPONENT_BIAS = 6176;

/** The text of a MongoDB BSON value. `_bsontype` is a getter, so the type is recognised by its fields. */
export function bsonValue(value: object, prototypes: readonly object[]): LibraryValue | undefined {
  if (!prototypes.some((prototype) => Object.hasOwn(prototype, '_bsontype'))) return undefined;
  const name = ownerName(prototypes[0] as object);
  const bytes = bytesAt(value, 'buffer') ?? bytesAt(value, '@id') ?? bytesAt(value, 'id') ?? packedId(value);
  const subtype = numberAt(value, 'sub_type');
  if (bytes?.length === 12 && subtype === undefined) return ['ObjectId', bytes.toString('hex')];
  if (bytes?.length === 16 && (subtype ?? UUID_SUBTYPE) === UUID_SUBTYPE)
    return ['UUID', bytes.toString('hex').replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-')];
  const decimal = bytesAt(value, 'bytes');
  if (decimal?.length === 16) return ['Decimal128', decimal128Text(decimal)];
  const [low, high] = [numberAt(value, 'low'), numberAt(value, 'high')];
  if (low !== undefined && high !== undefined) {
    return name === 'Timestamp'
      ? [name, `t: ${high >>> 0}, i: ${low >>> 0}`]
      : ['Long', longText(low, high, property(value, 'unsigned') === true)];
  }
  const number = numberAt(value, 'value');
  return number === undefined ? undefined : [name, String(number)];
}

function bytesAt(value: object, path: string): Buffer | undefined {
  const bytes = at(value, path);
  return types.isUint8Array(bytes) ? bytesOf(bytes) : undefined;
}

/** The bytes of an ObjectId that is stored as four numbers of three bytes each. */
function packedId(value: object): Buffer | undefined {
  const parts = ['i0', 'i1', 'i2', 'i3'].map((name) => numberAt(value, name));
  if (parts.includes(undefined)) return undefined;
  return Buffer.from(parts.map((part) => part?.toString(16).padStart(6, '0')).join(''), 'hex');
}

/** IEEE 754's decimal128, with a binary coefficient. */
function decimal128Text(bytes: Buffer): string {
  const high = bytes.readBigUInt64LE(8);
  const sign = high >> 63n ? '-' : '';
  const combination = Number((high >> 58n) & 0b11111n);
  if (combination >= 0b11110) return combination === 0b11111 ? 'NaN' : `${sign}Infinity`;
  // A coefficient in the second form is out of range, which counts as zero.
  if (combination >= 0b11000) return `${sign}0`;
  const digits = String(((high & ((1n << 49n) - 1n)) << 64n) | bytes.readBigUInt64LE(0));
  return sign + decimalText(digits, Number((high >> 49n) & 0x3fffn) - EXPONENT_BIAS + digits.length - 1);
}
