import { types } from 'node:util';
import { errorCode, errorName, isError } from '../render/errors.js';
import { brandedPrototype, classNameOf, isObjectLike, prototypesOf, stringProperty } from '../render/reflect.js';
import { requireStackRoom } from './stack-room.js';

const { isProxy } = types;
const { getPrototypeOf, getOwnPropertyDescriptor } = Object;
// Measurably quicker than Object.hasOwn, on a path where nanoseconds count.
const { hasOwnProperty: hasOwn } = Object.prototype;

/** What the errors of one class have in common, so that a repeat looks only at the error's own properties. */
interface Kind {
  prototype: object;
  exception: string;
  /** Exceptions by own name (undefined if there is none), then by own code. */
  spellings: Map<unknown, Map<unknown, string>>;
}

const MAX_SPELLINGS = 64;

/** Null for a class whose errors must be looked at one by one. */
const kinds = new WeakMap<object, Kind | null>();
let lastKind: Kind | null = null;

/** The third part of a key: `TypeError`, `PaymentError`, `Error[ENOENT]`, or the type of what was thrown instead. */
export function exceptionOf(thrown: unknown): string {
  if (!isObjectLike(thrown)) return thrown === null ? 'null' : typeof thrown;
  if (isProxy(thrown)) return 'Proxy';
  const prototype = getPrototypeOf(thrown);
  const kind = prototype === lastKind?.prototype ? lastKind : kindOf(prototype);
  if (!kind) return spell(thrown);
  // `in` is the quickest test, and safe here: a kind's prototypes include no proxy.
  const hasCode = 'code' in thrown && hasOwn.call(thrown, 'code');
  const hasName = hasOwn.call(thrown, 'name');
  return hasName || hasCode ? spellingOf(kind, thrown, hasName, hasCode) : kind.exception;
}

function spellingOf(kind: Kind, thrown: object, hasName: boolean, hasCode: boolean): string {
  const name = hasName ? (getOwnPropertyDescriptor(thrown, 'name')?.value ?? null) : undefined;
  const code = hasCode ? (getOwnPropertyDescriptor(thrown, 'code')?.value ?? null) : undefined;
  return kind.spellings.get(name)?.get(code) ?? rememberSpelling(kind, name, code, spell(thrown));
}

function spell(thrown: object): string {
  requireStackRoom();
  // An object with a name and a message is an error that has been through JSON or a message port.
  const hasErrorName =
    isError(thrown) || (stringProperty(thrown, 'message') !== undefined && stringProperty(thrown, 'name'));
  const name = hasErrorName ? errorName(thrown) : classNameOf(prototypesOf(thrown));
  const code = errorCode(thrown);
  const shown = name === 'Object' && hasErrorName ? 'Error' : name;
  return code === undefined ? shown : `${shown}[${code}]`;
}

function kindOf(prototype: object | null): Kind | null {
  if (prototype === null) return null;
  let kind = kinds.get(prototype);
  if (kind === undefined) {
    const sample: object = Object.create(prototype);
    const hasNoProxy = getPrototypeOf(prototypesOf(sample).at(-1) ?? sample) === null;
    const isUniform = hasNoProxy && isError(sample) && !brandedPrototype(prototypesOf(sample), 'DOMException');
    kind = isUniform ? { prototype, exception: spell(sample), spellings: new Map() } : null;
    kinds.set(prototype, kind);
  }
  lastKind = kind;
  return kind;
}

function rememberSpelling({ spellings }: Kind, name: unknown, code: unknown, exception: string): string {
  if (!isSmall(name) || !isSmall(code)) return exception;
  if (spellings.size >= MAX_SPELLINGS) spellings.clear();
  const byCode = spellings.get(name) ?? new Map<unknown, string>();
  if (byCode.size >= MAX_SPELLINGS) byCode.clear();
  spellings.set(name, byCode.set(code, exception));
  return exception;
}

/** Only these are kept: anything else would hold the application's memory. */
function isSmall(value: unknown): boolean {
  return typeof value === 'string' ? value.length <= 256 : !isObjectLike(value);
}
