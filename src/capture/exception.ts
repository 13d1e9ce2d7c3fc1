import { types } from 'node:util';
import { detached } from '../record/text.js';
import { errorCode, errorName, isError } from '../render/errors.js';
import { brandedPrototype, classNameOf, isObjectLike, prototypesOf, stringProperty } from '../render/reflect.js';
import { requireStackRoom } from './stack-room.js';

const { isProxy } = types;
const { getPrototypeOf, getOwnPropertyDescriptor } = Object;
// Measurably quicker than Object.hasOwn, on a path where nanoseconds count.
const { hasOwnProperty: hasOwn } = Object.prototype;

/** What the errors of one class have in common, so that a repeat looks only at the error's own properties. */
interface ErrorClass {
  prototype: object;
  exception: string;
  /** Exceptions by own name (undefined if there is none), then by own code. */
  exceptions: Map<unknown, Map<unknown, string>>;
}

const MAX_REMEMBERED = 64;
/** More of a name than a key shows, or than is searched for secrets. */
const MAX_NAME_LENGTH = 16_384;

/** Null for a class whose errors must be looked at one by one. */
const classes = new WeakMap<object, ErrorClass | null>();
let lastClass: ErrorClass | null = null;

/** The third part of a key: `TypeError`, `PaymentError`, `Error[ENOENT]`, or the type of what was thrown instead. */
export function exceptionOf(thrown: unknown): string {
  if (!isObjectLike(thrown)) return thrown === null ? 'null' : typeof thrown;
  if (isProxy(thrown)) return 'Proxy';
  const prototype = getPrototypeOf(thrown);
  const errorClass = prototype === lastClass?.prototype ? lastClass : classOf(prototype);
  if (!errorClass) return readException(thrown);
  // `in` is the quickest test, and runs no trap here: an `ErrorClass` has no proxy among its prototypes.
  const hasCode = 'code' in thrown && hasOwn.call(thrown, 'code');
  const hasName = hasOwn.call(thrown, 'name');
  return hasName || hasCode ? exceptionByOwnFields(errorClass, thrown, hasName, hasCode) : errorClass.exception;
}

function exceptionByOwnFields(errorClass: ErrorClass, thrown: object, hasName: boolean, hasCode: boolean): string {
  const name = hasName ? (getOwnPropertyDescriptor(thrown, 'name')?.value ?? null) : undefined;
  const code = hasCode ? (getOwnPropertyDescriptor(thrown, 'code')?.value ?? null) : undefined;
  return errorClass.exceptions.get(name)?.get(code) ?? rememberException(errorClass, name, code, readException(thrown));
}

function readException(thrown: object): string {
  requireStackRoom();
  // An object with a name and a message is an error that has been through JSON or a message port.
  const hasErrorName =
    isError(thrown) || (stringProperty(thrown, 'message') !== undefined && stringProperty(thrown, 'name'));
  const name = hasErrorName ? errorName(thrown) : classNameOf(prototypesOf(thrown));
  const code = errorCode(thrown);
  const shown = name === 'Object' && hasErrorName ? 'Error' : name.slice(0, MAX_NAME_LENGTH);
  return detached(code === undefined ? shown : `${shown}[${code}]`);
}

function classOf(prototype: object | null): ErrorClass | null {
  if (prototype === null) return null;
  let errorClass = classes.get(prototype);
  if (errorClass === undefined) {
    const sample: object = Object.create(prototype);
    const hasNoProxy = getPrototypeOf(prototypesOf(sample).at(-1) ?? sample) === null;
    const isUniform = hasNoProxy && isError(sample) && !brandedPrototype(prototypesOf(sample), 'DOMException');
    errorClass = isUniform ? { prototype, exception: readException(sample), exceptions: new Map() } : null;
    classes.set(prototype, errorClass);
  }
  lastClass = errorClass;
  return errorClass;
}

function rememberException({ exceptions }: ErrorClass, name: unknown, code: unknown, exception: string): string {
  if (!isSmall(name) || !isSmall(code)) return exception;
  if (exceptions.size >= MAX_REMEMBERED) exceptions.clear();
  const byCode = exceptions.get(name) ?? new Map<unknown, string>();
  if (byCode.size >= MAX_REMEMBERED) byCode.clear();
  exceptions.set(kept(name), byCode.set(kept(code), exception));
  return exception;
}

function kept(value: unknown): unknown {
  return typeof value === 'string' ? detached(value) : value;
}

/** Whether a name or code may be a key of the cache. Any other value would hold the application's memory. */
function isSmall(value: unknown): boolean {
  return typeof value === 'string' ? value.length <= 256 : !isObjectLike(value);
}
