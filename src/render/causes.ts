import { types } from 'node:util';
import { type CauseReader, chainOf, linkOf, type ValueKind } from '../record/causes/cause-rule.js';
import { isError } from './errors.js';
import { namesOf, someNamesOf, symbolsOf } from './keys.js';
import { firstItems, isReadable, ownProperty, property } from './reflect.js';

const MAX_LINKED_ERRORS = 100;
const MAX_VALUES = 10;
const CODES = ['code', 'status', 'statusCode'];

/** The innermost cause, or what was thrown if it has none. */
export function rootCauseOf(thrown: unknown): unknown {
  return chainOf(thrown, LIVE_READER, MAX_LINKED_ERRORS).at(-1);
}

/** The error with every Error that its causes and `errors` lead to, each once, outermost first. */
export function linkedErrors(error: unknown): object[] {
  const found = new Set<object>(isError(error) ? [error] : []);
  for (const link of found) {
    const inner = firstItems(ownProperty(link, 'errors'), MAX_LINKED_ERRORS) ?? [];
    // A SuppressedError's `error` is not its cause, but is a failure too.
    const next = [property(link, 'cause'), ...inner, nextError(link), ownProperty(link, 'error')];
    for (const candidate of next) if (found.size < MAX_LINKED_ERRORS && isError(candidate)) found.add(candidate);
  }
  return [...found];
}

/** The value for an error node's `cause`, and the names of the error's fields that hold that value. */
export interface ShownCause {
  value: unknown;
  names: string[];
}

/** The cause that any field holds directly, or else the value of `cause`, unless that is a method. */
export function shownCauseOf(error: object): ShownCause {
  const link = linkOf(error, LIVE_READER, []);
  const isWrapped = link !== undefined && ownProperty(error, link.name) === link.cause;
  const value = isWrapped ? link.cause : property(error, 'cause');
  if (typeof value === 'function') return { value: undefined, names: [] };
  // got sets `cause` to an empty object when there is no cause.
  if (kindOf(value) === 'object' && isEmpty(value as object)) return { value: undefined, names: ['cause'] };
  if (!isReadable(value)) return { value, names: [isWrapped ? link.name : 'cause'] };
  return {
    value,
    names: namesOf(error).filter((name) => name !== 'stack' && ownProperty(error, name) === value),
  };
}

/** The nearest cause that is an Error, past any plain objects on the way. */
function nextError(error: object): unknown {
  return chainOf<unknown>(error, LIVE_READER, MAX_VALUES).slice(1).find(isError);
}

function isEmpty(value: object): boolean {
  return Object.getPrototypeOf(value) === Object.prototype && someNamesOf(value).length + symbolsOf(value).length === 0;
}

function kindOf(value: unknown): ValueKind {
  if (typeof value === 'string') return 'text';
  if (typeof value !== 'object' || !isReadable(value) || ArrayBuffer.isView(value)) return 'other';
  if (Array.isArray(value)) return 'list';
  if (isError(value)) return 'error';
  if (typeof ownProperty(value, 'message') === 'string') return 'errorLike';
  const isCode = (name: string): boolean => ['string', 'number'].includes(typeof ownProperty(value, name));
  return CODES.some(isCode) ? 'coded' : 'object';
}

/** Lets the rule in `cause-rule.ts` read the application's objects without running their code. */
const LIVE_READER: CauseReader<unknown> = {
  kindOf,
  namesOf: (holder) =>
    types.isNativeError(holder) || !['text', 'list', 'other'].includes(kindOf(holder))
      ? someNamesOf(holder as object)
      : [],
  field: (holder, name) => ownProperty(holder as object, name),
  itemsOf: (holder) =>
    firstItems(holder, MAX_LINKED_ERRORS) ??
    LIVE_READER.namesOf(holder)
      .slice(0, MAX_VALUES)
      .map((name) => ownProperty(holder as object, name)),
};
