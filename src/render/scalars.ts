import { types } from 'node:util';
import type { ScalarNode, Value } from '../record/value.js';
import { urlText } from './builtin-formatters.js';
import type { ToText } from './bytes.js';
import { GETTER, ownProperty, platformProperty, THREW } from './reflect.js';

export const HUGE_BIGINT: bigint = 1n << 4096n;

/** Such a BigInt is not printed, since `String` takes more than linear time in the number of digits. */
export function isHugeBigInt(value: unknown): boolean {
  return typeof value === 'bigint' && (value > HUGE_BIGINT || value < -HUGE_BIGINT);
}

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
      if (isHugeBigInt(value)) return { type: 'cut', reason: 'length', class: 'BigInt' };
      return { type: 'bigint', text: toText(String(value)) };
    case 'symbol':
      if (value === GETTER || value === THREW) return { type: 'unread', reason: value === GETTER ? 'getter' : 'threw' };
      return { type: 'symbol', text: toText(value.description ?? '') };
    default:
      return value === null ? null : { type: 'undefined' };
  }
}

/** Renders the objects that are one value each: functions, dates, patterns, URLs and boxed primitives. */
export function renderScalarObject(value: object, prototypes: readonly object[], toText: ToText): Value | undefined {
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

/** Avoids `flags` and `toString`, which read properties that the object can override. */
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
