import { types } from 'node:util';
import { sharedState } from '../record/shared-state.js';
import { typedArrayLength } from './bytes.js';

// Every listing of the keys of an application's object goes through this file. V8 can only list them all, which takes
// half a second for a million. So a large object is listed once for a capture, and a long list or buffer never.

const MANY_KEYS = 1000;

/** What the running capture has listed. It ends with the capture, since the application may change the objects then. */
const running = sharedState<{ listed?: { names?: Map<object, string[]>; symbols?: Map<object, symbol[]> } }>(
  'keys',
  {},
);

/** The first and last names of each large object, which spare a repeat the listing. */
const samples = new WeakMap<object, string[]>();

const { propertyIsEnumerable: isEnumerable } = Object.prototype;

/** Runs a capture, during which each large object is listed only once. */
export function listingOnce<Result>(capture: () => Result): Result {
  if (running.listed) return capture();
  // Most calls are repeats, which need neither map.
  running.listed = {};
  try {
    return capture();
  } finally {
    running.listed = undefined;
  }
}

/** Like `Object.keys`. Of a long array, buffer or boxed string, it gives only the first and last indexes. */
export function keysOf(object: object): readonly string[] {
  return types.isNativeError(object) ? list(object).filter((key) => isEnumerable.call(object, key)) : list(object);
}

/** Like `keysOf`, with the names that are not enumerable too, unless the object is large and no Error. */
export function namesOf(object: object): readonly string[] {
  const names = list(object);
  return names.length >= MANY_KEYS || types.isNativeError(object) ? names : Object.getOwnPropertyNames(object);
}

/** Like `namesOf`, for a search that every repeat makes. Of a large object, it gives only the first and last names. */
export function someNamesOf(object: object): readonly string[] {
  const sample = samples.get(object);
  if (sample && Object.hasOwn(object, sample.at(-1) as string)) return sample;
  const names = namesOf(object);
  return samples.get(object) ?? names;
}

/** Like `keysOf`, for what every log line does. A large object is listed only the first time that it is seen. */
export function someKeysOf(object: object): readonly string[] {
  const sample = samples.get(object);
  if (sample && Object.hasOwn(object, sample.at(-1) as string)) return sample;
  const keys = keysOf(object);
  return keys.length > MANY_KEYS ? (samples.get(object) ?? keys) : keys;
}

/** Whether the object had too many keys for `someKeysOf` to give them all. */
export function hasManyKeys(object: object): boolean {
  return samples.has(object);
}

/** The first few of `keysOf`, for a search that every repeat makes. */
export function firstKeysOf(object: object, limit: number): string[] {
  return someNamesOf(object)
    .filter((key) => isEnumerable.call(object, key))
    .slice(0, limit);
}

/** The own symbols. To find them, V8 goes through all the names too. */
export function symbolsOf(object: object): readonly symbol[] {
  const { listed } = running;
  const symbols = listed?.symbols?.get(object) ?? Object.getOwnPropertySymbols(object);
  if (listed) listed.symbols = (listed.symbols ?? new Map()).set(object, symbols);
  return symbols;
}

/** The length of an object that has a key for each item: an array, a typed array or a boxed string. */
export function indexedLength(object: object): number | undefined {
  if (Array.isArray(object) || types.isStringObject(object)) return object.length;
  return types.isTypedArray(object) ? typedArrayLength(object) : undefined;
}

function list(object: object): readonly string[] {
  const { listed } = running;
  const known = listed?.names?.get(object);
  if (known) return known;
  const length = indexedLength(object) ?? 0;
  if (length > MANY_KEYS) return firstAndLast(length, String);
  // Object.keys throws for a module whose exports are not all initialised.
  const hasHidden = types.isNativeError(object) || types.isModuleNamespaceObject(object);
  const names = hasHidden ? Object.getOwnPropertyNames(object) : Object.keys(object);
  if (names.length > MANY_KEYS) {
    const sample = firstAndLast(names.length, (index) => names[index] as string);
    samples.set(object, sample);
    if (listed) listed.names = (listed.names ?? new Map()).set(object, names);
  } else samples.delete(object);
  return names;
}

function firstAndLast(total: number, nameAt: (index: number) => string): string[] {
  return Array.from({ length: MANY_KEYS }, (_, at) => nameAt(at < MANY_KEYS / 2 ? at : total - MANY_KEYS + at));
}
