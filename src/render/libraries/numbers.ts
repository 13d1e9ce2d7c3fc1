import { firstItems, ownProperty, property, stringProperty } from '../reflect.js';
import type { LibraryValue, ValueClass } from './library-value.js';
import { numberAt } from './paths.js';

const MAX_LIMBS = 200;
const MAX_ZEROS = 30;

export const NUMBERS: ValueClass[] = [
  ['d', decimal],
  ['c', big],
  ['low', long],
  ['words', bn],
  ['_hex', ethers],
  ['intValue', currency],
];

/** Formats `digits` so that the first digit stands for 10 ** `exponent`: `('123', 1)` gives 12.3. */
export function decimalText(digits: string, exponent: number): string {
  if (exponent < -MAX_ZEROS || exponent - digits.length > MAX_ZEROS)
    return `${digits[0]}${digits.length > 1 ? '.' : ''}${digits.slice(1)}e${exponent < 0 ? '' : '+'}${exponent}`;
  if (exponent < 0) return `0.${'0'.repeat(-exponent - 1)}${digits}`;
  const whole = digits.slice(0, exponent + 1).padEnd(exponent + 1, '0');
  return digits.length > whole.length ? `${whole}.${digits.slice(whole.length)}` : whole;
}

export function longText(low: number, high: number, isUnsigned: boolean): string {
  const bits = (BigInt(high >>> 0) << 32n) | BigInt(low >>> 0);
  return String(isUnsigned ? bits : BigInt.asIntN(64, bits));
}

/** decimal.js, which Prisma bundles, and decimal.js-light, whose exponent counts limbs and not digits. */
function decimal(value: object): LibraryValue | undefined {
  if (!hasMethod(value, 'toDecimalPlaces')) return undefined;
  return fromLimbs('Decimal', value, 'd', 7, hasMethod(value, 'exponent'));
}

function big(value: object): LibraryValue | undefined {
  if (hasMethod(value, 'toFormat') && hasMethod(value, 'toFraction')) return fromLimbs('BigNumber', value, 'c', 14);
  return hasMethod(value, 'toPrecision') && hasMethod(value, 'sqrt') ? fromLimbs('Big', value, 'c', 1) : undefined;
}

/** Formats a number stored as a sign `s`, an exponent `e`, and in `field` limbs: groups of `width` digits each. */
function fromLimbs(
  name: string,
  value: object,
  field: string,
  width: number,
  countsLimbs = false,
): LibraryValue | undefined {
  const [s, e] = [numberAt(value, 's'), numberAt(value, 'e')];
  const sign = s !== undefined && s < 0 ? '-' : '';
  if (ownProperty(value, field) === null) return [name, s ? `${sign}Infinity` : 'NaN'];
  const limbs = limbsOf(value, field);
  if (!limbs || e === undefined || !Number.isInteger(e)) return undefined;
  const digits = limbs.map((limb, index) => String(limb).padStart(index > 0 ? width : 0, '0')).join('');
  const exponent = countsLimbs ? e * width + String(limbs[0]).length - 1 : e;
  let end = digits.length;
  while (end > 1 && digits[end - 1] === '0') end--;
  return [name, sign + decimalText(digits.slice(0, end), exponent)];
}

function long(value: object): LibraryValue | undefined {
  const [low, high] = [numberAt(value, 'low'), numberAt(value, 'high')];
  if (low === undefined || high === undefined || !hasMethod(value, 'getHighBits')) return undefined;
  return ['Long', longText(low, high, ownProperty(value, 'unsigned') === true)];
}

/** bn.js: `length` words of 26 bits, the lowest first. */
function bn(value: object): LibraryValue | undefined {
  const length = numberAt(value, 'length');
  const words = length !== undefined && hasMethod(value, 'toTwos') ? limbsOf(value, 'words', length) : undefined;
  const number = words?.reduceRight((sum, word) => (sum << 26n) + BigInt(word), 0n);
  return number === undefined ? undefined : ['BN', String(numberAt(value, 'negative') ? -number : number)];
}

function ethers(value: object): LibraryValue | undefined {
  const [, sign, hex] = /^(-?)(0x[\da-f]{1,512})$/.exec(stringProperty(value, '_hex') ?? '') ?? [];
  return hex && ownProperty(value, '_isBigNumber') === true ? ['BigNumber', `${sign}${BigInt(hex)}`] : undefined;
}

function currency(value: object): LibraryValue | undefined {
  const amount = numberAt(value, 'value');
  return amount !== undefined && hasMethod(value, 'cents') ? ['currency', String(amount)] : undefined;
}

function limbsOf(value: object, field: string, count = MAX_LIMBS + 1): number[] | undefined {
  const limbs = firstItems(ownProperty(value, field), Math.min(count, MAX_LIMBS + 1));
  return limbs?.length && limbs.length <= MAX_LIMBS && limbs.every(Number.isInteger) ? (limbs as number[]) : undefined;
}

function hasMethod(value: object, name: string): boolean {
  return typeof property(value, name) === 'function';
}
