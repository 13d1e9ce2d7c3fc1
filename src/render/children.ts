import { types } from 'node:util';
import { typedArrayLength } from './bytes.js';
import type { WrittenFields } from './formatter.js';
import { keysOf, symbolsOf } from './keys.js';
import { isOAuthCode } from './redaction/oauth.js';
import { isReadable, ownProperty } from './reflect.js';

/** One value inside another, not rendered yet. */
export interface Child {
  slot: 'field' | 'item' | 'entry' | 'cause' | 'error';
  /** A field's name or a map entry's key. */
  key?: unknown;
  value: unknown;
  /** Other names for this value, checked for secrets like `key`. In `['--token', 'x']`, `x` is named `--token`. */
  otherNames?: string[];
  /** The value was passed to ffdc, not just found inside another. A passed collection is rendered whole. */
  passed?: boolean;
  omitted?: boolean;
}

/** Children are fetched one by one, in order, so that a huge collection costs only as much as is rendered of it. */
export interface Children {
  total: number;
  at(index: number): Child;
}

/** The fields that `omitFields` hides for an object's class. */
export type OmittedFields = ReadonlySet<string | symbol> | undefined;

export interface Collection extends Children {
  type: 'array' | 'set' | 'map';
}

export function listOf(list: unknown[]): Collection {
  return { type: 'array', total: list.length, at: (index) => itemAt(list, index) };
}

/** A Map, a Set or a typed array. */
export function collectionOf(value: object): Collection | undefined {
  if (types.isMap(value)) {
    const entries = Map.prototype.entries.call(value);
    const at = (): Child => {
      const [key, item] = entries.next().value ?? [];
      return { slot: 'entry', key, value: item };
    };
    return { type: 'map', total: Reflect.get(Map.prototype, 'size', value), at };
  }
  if (types.isSet(value)) {
    const items = Set.prototype.values.call(value);
    const total = Reflect.get(Set.prototype, 'size', value);
    return { type: 'set', total, at: () => ({ slot: 'item', value: items.next().value }) };
  }
  if (!types.isTypedArray(value)) return undefined;
  return { type: 'array', total: typedArrayLength(value), at: (index) => ({ slot: 'item', value: value[index] }) };
}

/** Only in an object with up to this many fields does one field name another. */
const MAX_NEIGHBOURS = 32;

const EMITTER_FIELDS = ['_events', '_eventsCount', '_maxListeners', 'Symbol(shapeMode)', 'Symbol(kCapture)'];

/** The keys that reflection shows: the enumerable own ones, symbols too, except an EventEmitter's internals. */
export function visibleKeys(value: object, names: readonly string[] = keysOf(value)): readonly (string | symbol)[] {
  const symbols = symbolsOf(value).filter((symbol) => Object.prototype.propertyIsEnumerable.call(value, symbol));
  const keys = symbols.length > 0 ? [...names, ...symbols] : names;
  return Object.hasOwn(value, '_eventsCount') ? keys.filter((key) => !EMITTER_FIELDS.includes(String(key))) : keys;
}

export function fieldsOf(
  object: object,
  keys: readonly (string | symbol)[],
  omitted: OmittedFields,
  passed: boolean,
): Children {
  const at = (index: number): Child => {
    const key = keys[index] as string | symbol;
    const value = ownProperty(object, key);
    const hasNeighbours = keys.length <= MAX_NEIGHBOURS && typeof key === 'string';
    let otherNames = hasNeighbours && VALUE_FIELD.test(key) ? namesBeside(object, keys) : undefined;
    if (hasNeighbours && key === 'code') otherNames = namesOfCode(value, keys);
    return { slot: 'field', key, value, otherNames, passed, omitted: omitted?.has(key) };
  };
  return { total: keys.length, at };
}

export function writtenFields(written: WrittenFields, omitted: OmittedFields): Children {
  const at = (index: number): Child => {
    const [key, value, isFound] = written[index] as WrittenFields[number];
    const otherNames =
      key === 'code'
        ? namesOfCode(
            value,
            written.slice(0, MAX_NEIGHBOURS).map(([name]) => name),
          )
        : undefined;
    const isOmitted = omitted?.has(key) || omitted?.has(`#${key}`);
    return { slot: 'field', key, value, otherNames, passed: !isFound, omitted: isOmitted };
  };
  return { total: written.length, at };
}

const BARE_NAME = /^[\w-]{1,64}$/;

/** A string item may be named by the item before it, as in `rawHeaders`, `[name, value]` pairs and `argv`. */
function itemAt(list: unknown[], index: number): Child {
  const value = ownProperty(list, index);
  const before = typeof value === 'string' && index > 0 ? ownProperty(list, index - 1) : undefined;
  const isNamed = typeof before === 'string' && BARE_NAME.test(before) && (before[0] === '-' || index % 2 === 1);
  return { slot: 'item', value, otherNames: isNamed ? [before] : undefined };
}

const VALUE_FIELD = /value$|^(?:val|input|received|actual)$/i;
const NAME_FIELD = /(?:key|name)$|^(?:path|loc|field|param|property|header|label)$/i;

/** The names that sibling fields give to a value, as in `{ name: 'API_TOKEN', value }` or `{ path, value }`. */
function namesBeside(object: object, keys: readonly (string | symbol)[]): string[] {
  return keys
    .filter(
      (key) =>
        typeof key === 'string' &&
        (NAME_FIELD.test(key) || (key === 'type' && ownProperty(object, key) === 'password')),
    )
    .map((key) => ownProperty(object, key))
    .map((name) => (isReadable(name) && Array.isArray(name) ? ownProperty(name, name.length - 1) : name))
    .filter((name) => typeof name === 'string');
}

function namesOfCode(value: unknown, keys: readonly (string | symbol)[]): string[] | undefined {
  const around = keys.filter((key) => typeof key === 'string' && key.length < 32).join(' ');
  return isOAuthCode(value, around) ? ['authorizationCode'] : undefined;
}
