import { types } from 'node:util';
import { errorCode, errorName, isError } from '../render/errors.js';
import { classNameOf, GETTER, isObjectLike, property, prototypesOf, stringProperty } from '../render/reflect.js';

const { isProxy } = types;
const { getPrototypeOf, getOwnPropertyDescriptor, hasOwn } = Object;

/** What the errors of one class have in common, so that a repeat looks only at the error's own properties. */
interface Kind {
  exception: string;
  /** Exceptions by own name (undefined if there is none), then by own code. */
  variants: Map<unknown, Map<unknown, string>>;
}

const MAX_VARIANTS = 64;

/** Null for a class whose errors must be looked at one by one. */
const kinds = new WeakMap<object, Kind | null>();

/** The third part of a key: `TypeError`, `PaymentError`, `Error[ENOENT]`, or the type of what was thrown instead. */
export function exceptionOf(thrown: unknown): string {
  if (!isObjectLike(thrown)) return thrown === null ? 'null' : typeof thrown;
  if (isProxy(thrown)) return 'Proxy';
  const prototype = getPrototypeOf(thrown);
  const kind = kinds.get(prototype);
  if (!kind) return kind === null ? spell(thrown) : firstOfClass(thrown, prototype);
  const hasName = hasOwn(thrown, 'name');
  const hasCode = hasOwn(thrown, 'code');
  if (!hasName && !hasCode) return kind.exception;

  const name = hasName ? (getOwnPropertyDescriptor(thrown, 'name')?.value ?? null) : undefined;
  const code = hasCode ? (getOwnPropertyDescriptor(thrown, 'code')?.value ?? null) : undefined;
  return kind.variants.get(name)?.get(code) ?? rememberVariant(kind, name, code, spell(thrown));
}

function spell(thrown: object): string {
  // An object with a name and a message is an error that has been through JSON or a message port.
  const hasErrorName =
    isError(thrown) || (stringProperty(thrown, 'message') !== undefined && stringProperty(thrown, 'name'));
  const name = hasErrorName ? errorName(thrown) : classNameOf(prototypesOf(thrown));
  const code = errorCode(thrown);
  const shown = name === 'Object' && hasErrorName ? 'Error' : name;
  return code === undefined ? shown : `${shown}[${code}]`;
}

function firstOfClass(thrown: object, prototype: object | null): string {
  if (prototype !== null) {
    const sample: object = Object.create(prototype);
    const isUniform = isError(sample) && property(sample, 'name') !== GETTER;
    kinds.set(prototype, isUniform ? { exception: spell(sample), variants: new Map() } : null);
  }
  return spell(thrown);
}

function rememberVariant({ variants }: Kind, name: unknown, code: unknown, exception: string): string {
  if (!isSmall(name) || !isSmall(code)) return exception;
  if (variants.size >= MAX_VARIANTS) variants.clear();
  const byCode = variants.get(name) ?? new Map<unknown, string>();
  if (byCode.size >= MAX_VARIANTS) byCode.clear();
  variants.set(name, byCode.set(code, exception));
  return exception;
}

/** Only these are kept: anything else would hold the application's memory. */
function isSmall(value: unknown): boolean {
  return typeof value === 'string' ? value.length <= 256 : !isObjectLike(value);
}
