import { types } from 'node:util';
import type { ErrorNode, Frame, ListNode, MapNode, ObjectNode, Value } from '../record/value.js';
import { builtInForError } from './builtin-errors.js';
import { builtInFor } from './builtin-formatters.js';
import {
  type Children,
  collectionOf,
  errorChildren,
  fieldsOf,
  innerErrors,
  type Omitted,
  visibleKeys,
  writtenFields,
} from './children.js';
import { errorCode, errorMessage, errorName, isError, messageOfIssues } from './errors.js';
import {
  collectWrites,
  type Formatter,
  formatTo,
  matchingFormatters,
  requireSynchronous,
  type Written,
} from './formatter.js';
import { omittedFields } from './omit.js';
import type { Redactor } from './redaction/redactor.js';
import { classNameOf, isObjectLike, isReadable, ownProperty, property, prototypesOf } from './reflect.js';
import { bytesOf, renderAtom, renderBytes, renderPrimitive, type ToText } from './scalars.js';

export const MAX_NAME_LENGTH = 256;

/** What rendering needs from the capture that it is part of. */
export interface RenderContext {
  readonly depth: number;
  readonly nestedItems: number;
  readonly maxStringLength: number;
  readonly formatters: readonly Formatter[];
  readonly redactor: Redactor;
  /** An error's stack, redacted; `message` is the one that its first line gives. */
  stackOf(error: object, withSource: boolean): { frames: Frame[]; rest?: string; message?: string };
  /** Records that an extension failed. */
  note(what: string, failure: unknown): void;
}

export type Container = ObjectNode | ListNode | MapNode | ErrorNode;

/** A value's own node. A container is still empty, and comes with its children. */
export type Description = { node: Value; children?: undefined } | { node: Container; children: Children };

export interface Position {
  /** Levels below the element. */
  level: number;
  passed: boolean;
}

/** Decides how each value of one incident is shown: by a formatter, by its own method, or by reflection. */
export class Describer {
  readonly #context: RenderContext;
  readonly #toText: ToText;
  /** A formatter is asked once about an object, and a huge object's keys are listed once, however often it is reached. */
  readonly #formatted = new Map<object, Formatted | undefined>();
  readonly #keys = new Map<object, (string | symbol)[]>();

  constructor(context: RenderContext, toText: ToText) {
    this.#context = context;
    this.#toText = toText;
  }

  describe(value: unknown, position: Position): Description {
    if (!isObjectLike(value)) return { node: renderPrimitive(value, this.#toText) };
    if (types.isProxy(value)) return { node: { type: 'unread', reason: 'proxy' } };
    try {
      return this.#object(value, position);
    } catch {
      // An object that claims a built-in's prototype without being one, or a detached buffer.
      return { node: { type: 'unread', reason: 'threw' } };
    }
  }

  className(prototypes: readonly object[]): string {
    return this.#context.redactor.name(classNameOf(prototypes), MAX_NAME_LENGTH);
  }

  #object(value: object, position: Position): Description {
    const prototypes = prototypesOf(value);
    const omitted = omittedFields(prototypes);
    const isPlain = prototypes.length === 0 || prototypes[0] === Object.prototype;
    if (!isPlain && isError(value)) return this.#error(value, prototypes, omitted, position);

    const tooDeep = position.level >= this.#context.depth;
    const name = isPlain ? 'Object' : this.className(prototypes);
    const shownClass = name === 'Object' ? undefined : name;
    const cut: Description = { node: { type: 'cut', reason: 'depth', class: name } };
    const formatted = this.#format(value, prototypes, isPlain);
    if (formatted) {
      const node: ObjectNode = { type: 'object', class: shownClass, formatter: formatted.name, fields: {} };
      return tooDeep ? cut : { node, children: writtenFields(formatted.written, omitted) };
    }
    if (!isPlain || Array.isArray(value) || ArrayBuffer.isView(value)) {
      const atom = renderAtom(value, prototypes, this.#toText);
      if (atom !== undefined) return { node: atom };
      const collection = this.#collection(value, prototypes, name, position);
      if (collection) return collection;
    }
    const keys = this.#keysOf(value);
    if (tooDeep && keys.length > 0) return cut;
    return { node: { type: 'object', class: shownClass, fields: {} }, children: fieldsOf(value, keys, omitted, false) };
  }

  #collection(value: object, prototypes: object[], name: string, { level, passed }: Position): Description | undefined {
    const { depth, nestedItems } = this.#context;
    const bytes = bytesOf(value);
    if (bytes) {
      const isShown = passed || nestedItems > 0;
      return {
        node: isShown
          ? renderBytes(bytes, prototypes, this.#toText)
          : { type: 'cut', reason: 'nested', class: name, size: bytes.length },
      };
    }
    const collection = collectionOf(value);
    if (!collection) return undefined;
    const { type, total: size } = collection;
    const total = level >= depth ? 0 : passed ? size : Math.min(size, nestedItems);
    if (total === 0 && size > 0) {
      return { node: { type: 'cut', reason: passed || nestedItems > 0 ? 'depth' : 'nested', class: name, size } };
    }
    const shownClass = name.toLowerCase() === type ? undefined : name;
    const node: Container =
      type === 'map' ? { type, class: shownClass, size, entries: [] } : { type, class: shownClass, size, items: [] };
    if (total < size) node.cut = { type: 'cut', reason: 'nested', omitted: size - total };
    return { node, children: { total, at: collection.at } };
  }

  #error(error: object, prototypes: object[], omitted: Omitted, { level, passed }: Position): Description {
    const { redactor, depth } = this.#context;
    const stack = this.#context.stackOf(error, level === 0);
    const message = errorMessage(error) ?? messageOfIssues(error) ?? stack.message ?? '';
    const code = omitted?.has('code') ? undefined : errorCode(error);
    const formatted = this.#format(error, prototypes, false, true);
    const node: ErrorNode = {
      type: 'error',
      name: redactor.name(errorName(error), MAX_NAME_LENGTH),
      message: omitted?.has('message')
        ? { type: 'text', parts: [{ type: 'redacted', reason: 'omitted' }] }
        : this.#toText(message),
      code: code && redactor.name(code, MAX_NAME_LENGTH),
      frames: stack.frames,
      stackText: stack.rest === undefined || omitted?.has('message') ? undefined : this.#toText(stack.rest),
      formatter: formatted?.name,
      fields: {},
    };
    let fields = formatted
      ? writtenFields(formatted.written, omitted)
      : fieldsOf(error, errorKeys(error, code, omitted), omitted, passed);
    if (level >= depth && fields.total > 0) {
      node.cut = { type: 'cut', reason: 'depth', omitted: fields.total };
      fields = { ...fields, total: 0 };
    }
    return { node, children: errorChildren(error, fields, omitted) };
  }

  #format(value: object, prototypes: object[], isPlain: boolean, asError = false): Formatted | undefined {
    if (isPlain && this.#context.formatters.length === 0 && !Object.hasOwn(value, formatTo)) return undefined;
    if (!this.#formatted.has(value)) this.#formatted.set(value, this.#runFormatter(value, prototypes, asError));
    return this.#formatted.get(value);
  }

  #runFormatter(value: object, prototypes: object[], asError: boolean): Formatted | undefined {
    const { formatters, note, redactor } = this.#context;
    for (const formatter of matchingFormatters(formatters, prototypes)) {
      try {
        if (formatter.isSupported && !requireSynchronous(formatter.isSupported(value))) continue;
        const written = collectWrites((stream) => formatter.formatTo(value, stream));
        return { name: redactor.name(formatter.name, MAX_NAME_LENGTH), written };
      } catch (failure) {
        note(`Formatter "${formatter.name}"`, failure);
      }
    }
    const method = property(value, formatTo);
    if (typeof method === 'function' && isReadable(method)) {
      try {
        return { name: 'formatTo', written: collectWrites((stream) => method.call(value, stream)) };
      } catch (failure) {
        note(`The [formatTo] method of ${classNameOf(prototypes)}`, failure);
      }
    }
    try {
      const builtIn = asError ? builtInForError(value) : builtInFor(value, prototypes);
      return builtIn && { name: builtIn.name, written: builtIn.format() };
    } catch {
      // A mock that only borrows the prototype is shown by reflection.
      return undefined;
    }
  }

  #keysOf(value: object): (string | symbol)[] {
    const keys = this.#keys.get(value) ?? visibleKeys(value);
    if (keys.length > 100) this.#keys.set(value, keys);
    return keys;
  }
}

interface Formatted {
  name: string;
  written: Written;
}

/** An error's own properties, enumerable or not, less those that its node shows in a place of their own. */
function errorKeys(error: object, code: string | undefined, omitted: Omitted): (string | symbol)[] {
  const symbols = visibleKeys(error).filter((key) => typeof key === 'symbol');
  const names = Object.getOwnPropertyNames(error).filter((key) => {
    if (key === 'stack' || key === 'cause') return false;
    if (key === 'name' || key === 'message') return typeof ownProperty(error, key) !== 'string';
    if (key === 'errors') return omitted?.has(key) || !innerErrors(error);
    return key !== 'code' || code === undefined;
  });
  return [...names, ...symbols];
}
