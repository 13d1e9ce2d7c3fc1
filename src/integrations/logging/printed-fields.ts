import type { Hidden } from '../../capture/hidden.js';
import { isError } from '../../render/errors.js';
import { keysOf, someKeysOf } from '../../render/keys.js';
import { GETTER, isReadable, ownProperty, property } from '../../render/reflect.js';
import { isPlain } from './line-arguments.js';
import { CUT } from './short-json.js';

const { types } = process.getBuiltinModule('node:util');

const lookupGetter: (key: string) => unknown = Reflect.get(Object.prototype, '__lookupGetter__');

type Indexable = Record<string, unknown>;

const MAX_DEPTH = 8;
/** Only this many items or fields of a value are compared. */
export const MAX_FIELDS = 200;
const CENSORED = /redact|censor|hidden|masked|filtered|\*{3}|x{4}/i;
/** Serializers drop fields of requests and responses for brevity, not because they are secret. */
const REQUEST_OR_RESPONSE = /^(?:req|res|request|response)$/;
/** What a logger may drop from an error for brevity, and an incident cannot do without. */
const ESSENTIAL = new Set(['name', 'message', 'stack', 'code', 'cause', 'errors']);

export function nothingHidden(): Hidden {
  return { values: [], paths: [], omitted: [] };
}

/**
 * Compares what a logger was given with what it printed. Returns the given value, which has more detail, without what
 * the logger dropped and with what it replaced. Notes both in `hidden`. `fieldPath` is the names that lead to the
 * value.
 */
export function asPrinted(
  given: unknown,
  printed: unknown,
  hidden: Hidden,
  fieldPath: readonly string[] = [],
): unknown {
  const depth = fieldPath.length;
  if (given === printed || depth > MAX_DEPTH) return printed;
  if (typeof printed === 'string' && CENSORED.test(printed) && !isError(given)) {
    if (typeof given === 'string' || typeof given === 'number') hidden.values.push(String(given));
    return printed;
  }
  if (!isReadable(given) || !isReadable(printed)) return isError(given) || isJsonForm(given, printed) ? given : printed;
  if (ArrayBuffer.isView(given) || isSameData(given, printed, depth)) return given;
  if (isError(given)) {
    noteHiddenFields(given, printed, hidden, depth);
    return given;
  }
  // An object with `toJSON` has chosen its fields itself.
  if (property(given, 'toJSON') !== undefined) return printed;
  const isCut = Array.isArray(printed) ? printed.at(-1) === CUT : Object.hasOwn(printed, CUT);
  const keys = keysOf(printed).slice(0, isCut ? -1 : MAX_FIELDS);
  const fields = keys.map(
    (key) => [key, asPrinted(ownProperty(given, key), ownProperty(printed, key), hidden, [...fieldPath, key])] as const,
  );
  const givenKeys = isCut && Array.isArray(printed) ? [] : someKeysOf(given);
  const dropped = givenKeys.filter((key) => !Object.hasOwn(printed, key) && isPrintable(ownProperty(given, key)));
  // The local variables may hold the same object.
  if (depth > 0 && !isCut && !fieldPath.some((name) => REQUEST_OR_RESPONSE.test(name)))
    hidden.omitted.push(...dropped.slice(0, MAX_FIELDS).map((key) => [...fieldPath.slice(-1), key]));
  if (dropped.length === 0 && fields.every(([key, value]) => Object.is(value, ownProperty(given, key)))) return given;
  if (Array.isArray(printed)) return fields.map(([, value]) => value);
  // An instance keeps its class, whose omitted fields stay so, unless a serializer has made something else of it.
  const isSameKind = !isPlain(given) && keys.every((key) => Object.hasOwn(given, key));
  const copy = Object.fromEntries(fields);
  return isSameKind ? Object.setPrototypeOf(copy, Object.getPrototypeOf(given)) : copy;
}

/** Whether plain data was printed unchanged, as nearly all is. This is far quicker than to compare it field by field. */
function isSameData(given: unknown, printed: unknown, depth: number): boolean {
  if (given === printed) return true;
  if (!isReadable(given) || !isReadable(printed) || depth > MAX_DEPTH) return false;
  const [prototype, keys] = [Object.getPrototypeOf(given), Object.keys(printed)];
  if (prototype !== Object.getPrototypeOf(printed) || (prototype !== Object.prototype && prototype !== Array.prototype))
    return false;
  for (const key of keys) {
    if (lookupGetter.call(given, key)) return false;
    if (!isSameData((given as Indexable)[key], (printed as Indexable)[key], depth + 1)) return false;
  }
  return keys.length === (Array.isArray(given) ? given.length : someKeysOf(given).length);
}

/** An incident shows the error itself and not the logger's copy, so this notes the fields of it that the logger hid. */
function noteHiddenFields(error: object, printed: object, hidden: Hidden, depth: number): void {
  const visit = (given: object, shown: object, fieldPath: string[]): void => {
    for (const key of keysOf(given).slice(0, MAX_FIELDS)) {
      const [value, copy] = [ownProperty(given, key), ownProperty(shown, key)];
      if (value === copy || !isPrintable(value) || (fieldPath.length === 1 && ESSENTIAL.has(key))) continue;
      if (typeof copy === 'string' && CENSORED.test(copy)) hidden.paths.push([...fieldPath, key]);
      else if (!isReadable(copy) && !isJsonForm(value, copy)) hidden.omitted.push([...fieldPath, key]);
      else if (isPlain(value) && isReadable(copy) && depth + fieldPath.length < MAX_DEPTH)
        visit(value, copy, [...fieldPath, key]);
    }
  };
  visit(error, printed, ['err']);
  const [message, shown] = [property(error, 'message'), ownProperty(printed, 'message')];
  if (typeof shown === 'string' && typeof message === 'string' && !shown.includes(message) && CENSORED.test(shown))
    hidden.values.push(message);
}

/** Whether what was printed is only JSON's way to write the value. */
function isJsonForm(given: unknown, printed: unknown): boolean {
  if (types.isDate(given)) return Date.prototype.toJSON.call(given) === printed;
  return (typeof given === 'number' && printed === null) || (typeof given === 'bigint' && Number(given) === printed);
}

function isPrintable(value: unknown): boolean {
  return value !== undefined && value !== GETTER && typeof value !== 'function' && typeof value !== 'symbol';
}
