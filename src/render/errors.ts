import { types } from 'node:util';
import { sharedState } from '../record/shared-state.js';
import { shorten } from '../record/text.js';
import {
  brandedPrototype,
  classNameOf,
  engineProperty,
  firstItems,
  GETTER,
  isNativeFunction,
  isReadable,
  ownerName,
  ownProperty,
  platformProperty,
  property,
  prototypesOf,
  stringProperty,
} from './reflect.js';

const SHORT_CODE = /^[\w.:/-]{1,64}$/;
const MAX_CALL_SITES = 200;
/** An issue may quote the input, and joining the issues copies them. */
const MAX_ISSUE_LENGTH = 1024 * 1024;

/** True for errors of any realm, DOMExceptions, and objects that merely inherit from an Error. */
export function isError(value: unknown): value is object {
  if (typeof value !== 'object' || !isReadable(value)) return false;
  return types.isNativeError(value) || prototypesOf(value).some((prototype) => ownerName(prototype) === 'Error');
}

/** The error's `name`, or its class's name where `name` is just the inherited `Error`. */
export function errorName(error: object): string {
  const name = standardProperty(error, 'name');
  if (typeof name === 'string' && name !== '' && (name !== 'Error' || Object.hasOwn(error, 'name'))) return name;
  return classNameOf(prototypesOf(error));
}

export function errorMessage(error: object): string | undefined {
  const message = standardProperty(error, 'message');
  return typeof message === 'string' ? message : undefined;
}

export function errorCode(error: object): string | undefined {
  const code = stringProperty(error, 'code');
  return code !== undefined && SHORT_CODE.test(code) ? code : undefined;
}

/** `stacks` is set during `leavingStacksUnread`. */
const unread = sharedState<{ stacks?: Map<object, string | undefined> }>('unread', {});

/**
 * Runs work during which `errorStack` has no effect on any error. Node.js formats `stack` when it is first read, so
 * reading it would fix a message that an error handler has yet to change.
 */
export function leavingStacksUnread<Result>(work: () => Result): Result {
  if (unread.stacks) return work();
  unread.stacks = new Map();
  try {
    return work();
  } finally {
    unread.stacks = undefined;
  }
}

/** The error's stack, if it is a string. `message` is what `errorMessage` gave. */
export function errorStack(error: object, message: string | undefined): string | undefined {
  const hasGetter =
    (message === undefined && standardProperty(error, 'message') === GETTER) ||
    standardProperty(error, 'name') === GETTER;
  try {
    if (hasGetter) return textOf(unformattedStack(error));
    if (unread.stacks && !unread.stacks.has(error)) unread.stacks.set(error, stackIfRead(error, message));
    return unread.stacks ? unread.stacks.get(error) : readStack(error);
  } catch {
    return undefined;
  }
}

/**
 * The stack as Node.js would format it, but without the message, which reading the real one would copy. Undefined if
 * the stack is formatted already, or the application has a formatter of its own.
 */
export function stackWithoutMessage(error: object): string | undefined {
  const format = ownProperty(Error, 'prepareStackTrace');
  if (typeof format !== 'function' || stringProperty(format, 'name') !== 'ErrorPrepareStackTrace') return undefined;
  try {
    const sites = unformattedStack(error);
    const stack: unknown = Array.isArray(sites) ? format({}, sites) : undefined;
    return typeof stack === 'string' ? stack : undefined;
  } catch {
    return undefined;
  }
}

/** The `at …` lines of a `stack` that is an array, of lines or of the CallSites that `prepareStackTrace` returned. */
export function listedStack(error: object): string | undefined {
  // Reading a stack that V8 has not formatted yet would run the getters of `message` and `name`.
  if (standardProperty(error, 'message') === GETTER || standardProperty(error, 'name') === GETTER) return undefined;
  try {
    const sites = unread.stacks && unformattedStack(error);
    return firstItems(sites ?? engineProperty(error, 'stack'), MAX_CALL_SITES)
      ?.flatMap(frameLine)
      .join('\n');
  } catch {
    return undefined;
  }
}

function frameLine(item: unknown): string[] {
  if (typeof item === 'string') return /^\s*at /.test(item) ? [item] : [];
  const toText = property(item, 'toString');
  const isCallSite = isNativeFunction(property(item, 'getLineNumber'), 'getLineNumber');
  return isCallSite && isNativeFunction(toText, 'toString') ? [`    at ${toText.call(item)}`] : [];
}

function readStack(error: object): string | undefined {
  const stack = engineProperty(error, 'stack');
  return typeof stack === 'string' ? stack : undefined;
}

/**
 * Node.js formats a stack when it is first read, and runs the getters of `name` and `message` to do so. A temporary
 * `Error.prepareStackTrace` that throws the call sites avoids that, and leaves the stack unformatted for the
 * application's own first read.
 */
function unformattedStack(error: object): unknown[] | string | undefined {
  const original = Object.getOwnPropertyDescriptor(Error, 'prepareStackTrace');
  const intercept = (_: unknown, sites: unknown[]): never => {
    throw sites;
  };
  if (!canIntercept()) return undefined;
  Object.defineProperty(Error, 'prepareStackTrace', { value: intercept, configurable: true });
  try {
    return readStack(error);
  } catch (sites) {
    return Array.isArray(sites) ? sites : undefined;
  } finally {
    if (original) Object.defineProperty(Error, 'prepareStackTrace', original);
    else Reflect.deleteProperty(Error, 'prepareStackTrace');
  }
}

let abortsOnThrow: boolean | undefined;

/** Under `--abort-on-uncaught-exception`, V8 takes a throw from `prepareStackTrace` for uncaught. */
function canIntercept(): boolean {
  abortsOnThrow ??= /--abort[-_]on[-_]uncaught/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`);
  return !abortsOnThrow && Object.isExtensible(Error);
}

/** What `stack` would be if it were read now. */
function stackIfRead(error: object, message = ''): string | undefined {
  const sites = canIntercept() ? unformattedStack(error) : readStack(error);
  const format: unknown = Error.prepareStackTrace;
  if (!Array.isArray(sites) || typeof format !== 'function') return textOf(sites);
  const heading = { name: errorName(error), message, code: stringProperty(error, 'code') };
  const stack: unknown = format(Object.setPrototypeOf(heading, Error.prototype), sites);
  return typeof stack === 'string' ? stack : undefined;
}

function textOf(stack: unknown[] | string | undefined): string | undefined {
  return Array.isArray(stack) ? ['Error', ...stack].join('\n    at ') : stack;
}

/** Builds a message from an error's `issues`. Validation libraries such as Zod have theirs only in a getter. */
export function messageOfIssues(error: object): string | undefined {
  const itemsOf = (list: unknown): unknown[] => firstItems(list, 10) ?? [];
  const startOf = (text: string | number): string => shorten(`${text}`, MAX_ISSUE_LENGTH);
  const texts = itemsOf(ownProperty(error, 'issues')).flatMap((issue) => {
    const message = stringProperty(issue, 'message');
    const path = itemsOf(property(issue, 'path'))
      .filter((part) => typeof part === 'string' || typeof part === 'number')
      .map(startOf);
    return message === undefined ? [] : [startOf(message) + (path.length > 0 ? ` (at ${path.join('.')})` : '')];
  });
  return texts.join('; ') || undefined;
}

/** Reads `name` or `message`. A DOMException has getters for these, which belong to Node.js and are safe to run. */
function standardProperty(error: object, key: 'name' | 'message'): unknown {
  const value = property(error, key);
  if (value !== GETTER) return value;
  const owner = brandedPrototype(prototypesOf(error), 'DOMException');
  try {
    return owner ? platformProperty(error, owner, key) : value;
  } catch {
    return value;
  }
}
