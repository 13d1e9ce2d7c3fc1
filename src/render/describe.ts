import { types } from 'node:util';
import type { ErrorNode, Frame, ListNode, MapNode, ObjectNode, Value } from '../record/value.js';
import { bytesOf, renderBytes, type ToText } from './bytes.js';
import { shownCauseOf } from './causes.js';
import {
  type Children,
  type Collection,
  collectionOf,
  fieldsOf,
  listOf,
  type OmittedFields,
  visibleKeys,
  writtenFields,
} from './children.js';
import { budgetCut, copyFacts, omittedFrom } from './copy/copy-facts.js';
import { errorChildren, errorKeys } from './error-children.js';
import { errorCode, errorMessage, errorName, isError, messageOfIssues } from './errors.js';
import type { Formatted, Formatter } from './formatter.js';
import { FormatterRunner } from './formatter-runner.js';
import { documentOf } from './libraries/documents.js';
import { libraryValue } from './libraries/values.js';
import { omittedFields } from './omit.js';
import type { ValuePosition } from './position.js';
import type { Redactor } from './redaction/redactor.js';
import { rewriteValue } from './redaction/rewrite.js';
import { classNameOf, isObjectLike, prototypesOf } from './reflect.js';
import { renderPrimitive, renderScalarObject } from './scalars.js';

export const MAX_NAME_LENGTH = 256;

/** How many items are shown, at least, of a collection in an error's details. See `ValuePosition.isDetail`. */
export const DETAIL_ITEMS = 10;

/** What rendering needs from the capture that it is part of. */
export interface RenderContext {
  readonly depth: number;
  readonly nestedItems: number;
  readonly maxStringLength: number;
  readonly formatters: readonly Formatter[];
  readonly redactor: Redactor;
  /** An error's stack, redacted. `message` is the message in the stack's first line. */
  stackOf(error: object, withSource: boolean): { frames: Frame[]; rest?: string; message?: string };
  /** Records that an extension failed. */
  note(what: string, failure: unknown): void;
}

/** What a `Describer` needs of the `RenderContext`. */
type DescribeContext = Omit<RenderContext, 'maxStringLength' | 'redactor'> & { redactor: Pick<Redactor, 'name'> };

export type ContainerNode = ObjectNode | ListNode | MapNode | ErrorNode;

/** The node for one value. A container's node is still empty, and comes with the children to render into it. */
export type DescribedValue = { node: Value; children?: undefined } | { node: ContainerNode; children: Children };

/** Decides how each value of one incident is shown: by a formatter, by its own method, or by reflection. */
export class Describer {
  readonly #context: DescribeContext;
  readonly #toText: ToText;
  readonly #formatting: FormatterRunner;
  /** A large object's keys are picked once, however often it is reached. */
  readonly #keys = new Map<object, readonly (string | symbol)[]>();

  constructor(context: DescribeContext, toText: ToText) {
    this.#context = context;
    this.#toText = toText;
    this.#formatting = new FormatterRunner(context.formatters, context.note);
  }

  describe(value: unknown, position: ValuePosition): DescribedValue {
    if (!isObjectLike(value)) return { node: renderPrimitive(value, this.#toText) };
    if (types.isProxy(value)) return { node: { type: 'unread', reason: 'proxy' } };
    const facts = copyFacts.get(value);
    if (facts?.node !== undefined) return { node: rewriteValue(facts.node, { text: (text) => this.#toText(text) }) };
    try {
      const described = this.#object(value, position);
      // A collection has counted what its copy lacks, since that is part of its size.
      if (facts?.omitted && described.children && !('size' in described.node))
        described.node.cut = budgetCut(facts.omitted + (described.node.cut?.omitted ?? 0));
      return described;
    } catch {
      // Reading throws for a detached buffer, and for an object that only inherits a built-in's prototype.
      return { node: { type: 'unread', reason: 'threw' } };
    }
  }

  className(prototypes: readonly object[]): string {
    return this.#name(classNameOf(prototypes));
  }

  #name(name: string): string {
    return this.#context.redactor.name(name, MAX_NAME_LENGTH);
  }

  /** Each kind of object has its own method, so that on a first capture V8 compiles only those that are needed. */
  #object(value: object, position: ValuePosition): DescribedValue {
    const prototypes = prototypesOf(value);
    const omitted = omittedFields(prototypes);
    const isPlain = prototypes.length === 0 || prototypes[0] === Object.prototype;
    const isArray = Array.isArray(value);
    if (!isPlain && isError(value)) return this.#error(value, prototypes, omitted, position);
    const name = isPlain ? 'Object' : this.#name(copyFacts.get(value)?.class ?? classNameOf(prototypes));
    const formatted = this.#formatting.ofObject(value, prototypes, isPlain || isArray, position.level > 0);
    if (formatted) return this.#formatted(formatted, name, omitted, position);
    if (isArray) return this.#collection(listOf(value), value.length, omittedFrom(value), name, position);
    if (isPlain && !ArrayBuffer.isView(value) && !types.isStringObject(value))
      return this.#reflected(value, name, omitted, position);
    return this.#instance(value, prototypes, name, omitted, position);
  }

  #formatted(formatted: Formatted, ownName: string, omitted: OmittedFields, position: ValuePosition): DescribedValue {
    const name = formatted.class ?? ownName;
    if (this.#isTooDeep(position)) return { node: { type: 'cut', reason: 'depth', class: name } };
    const formatter = this.#name(formatted.name);
    const node: ObjectNode = { type: 'object', class: name === 'Object' ? undefined : name, formatter, fields: {} };
    if (formatted.written.leftOut) node.cut = { type: 'cut', reason: 'length', omitted: formatted.written.leftOut };
    return { node, children: writtenFields(formatted.written, omitted) };
  }

  #reflected(value: object, name: string, omitted: OmittedFields, position: ValuePosition): DescribedValue {
    const keys = this.#keys.get(value) ?? visibleKeys(value);
    if (keys.length > 100) this.#keys.set(value, keys);
    if (keys.length + omittedFrom(value) > 0 && this.#isTooDeep(position))
      return { node: { type: 'cut', reason: 'depth', class: name } };
    return {
      node: { type: 'object', class: name === 'Object' ? undefined : name, fields: {} },
      children: fieldsOf(value, keys, omitted, false),
    };
  }

  #instance(
    value: object,
    prototypes: object[],
    name: string,
    omitted: OmittedFields,
    position: ValuePosition,
  ): DescribedValue {
    const atom = renderScalarObject(value, prototypes, this.#toText);
    if (atom !== undefined) return { node: atom };
    const bytes = bytesOf(value);
    const lacking = omittedFrom(value);
    if (bytes && (position.passed || this.#context.nestedItems > 0))
      return {
        node: renderBytes(bytes, bytes.length + lacking, prototypes, this.#toText, position.isInBody && lacking === 0),
      };
    if (bytes) return { node: { type: 'cut', reason: 'nested', class: name, size: bytes.length + lacking } };
    const collection = collectionOf(value);
    if (collection) return this.#collection(collection, collection.total + lacking, lacking, name, position);
    const literal = omitted ? undefined : libraryValue(value, prototypes);
    if (literal) return { node: { type: 'literal', class: this.#name(literal[0]), text: this.#toText(literal[1]) } };
    const document = documentOf(value);
    return this.#reflected(
      document?.data ?? value,
      document?.class ? this.#name(document.class) : name,
      omitted,
      position,
    );
  }

  /** `lacking` is how many of the `size` items are missing because the collection is a copy. */
  #collection(
    { type, at }: Collection,
    size: number,
    lacking: number,
    name: string,
    position: ValuePosition,
  ): DescribedValue {
    const { passed, isDetail } = position;
    const nestedItems = Math.max(this.#context.nestedItems, isDetail ? DETAIL_ITEMS : 0);
    const wanted = this.#isTooDeep(position) ? 0 : passed ? size : Math.min(size, nestedItems);
    const total = Math.min(wanted, size - lacking);
    if (wanted === 0 && size > 0) {
      return { node: { type: 'cut', reason: passed || nestedItems > 0 ? 'depth' : 'nested', class: name, size } };
    }
    const shownClass = name.toLowerCase() === type ? undefined : name;
    const node: ContainerNode =
      type === 'map' ? { type, class: shownClass, size, entries: [] } : { type, class: shownClass, size, items: [] };
    if (total < size) node.cut = { type: 'cut', reason: total < wanted ? 'budget' : 'nested', omitted: size - total };
    return { node, children: { total, at } };
  }

  #error(error: object, prototypes: object[], omitted: OmittedFields, position: ValuePosition): DescribedValue {
    const { level, passed } = position;
    const stack = this.#context.stackOf(error, level === 0);
    const message = errorMessage(error) ?? messageOfIssues(error) ?? stack.message ?? '';
    const code = omitted?.has('code') ? undefined : errorCode(error);
    const formatted = this.#formatting.ofError(error, prototypes);
    const cause = shownCauseOf(error);
    // Some libraries append the cause's stack to the error's own.
    const isRepeat = stack.rest?.startsWith('Caused by') && isError(cause.value);
    const node: ErrorNode = {
      type: 'error',
      name: this.#name(errorName(error)),
      message: omitted?.has('message')
        ? { type: 'text', parts: [{ type: 'redacted', reason: 'omitted' }] }
        : this.#toText(message),
      code: code && this.#name(code),
      frames: stack.frames,
      stackText: stack.rest === undefined || isRepeat || omitted?.has('message') ? undefined : this.#toText(stack.rest),
      formatter: formatted && this.#name(formatted.name),
      fields: {},
    };
    let fields = formatted
      ? writtenFields(formatted.written, omitted)
      : fieldsOf(error, errorKeys(error, cause, code !== undefined, omitted), omitted, passed);
    if (this.#isTooDeep(position) && fields.total > 0) {
      node.cut = { type: 'cut', reason: 'depth', omitted: fields.total };
      fields = { ...fields, total: 0 };
    }
    return { node, children: errorChildren(error, cause, fields, omitted) };
  }

  #isTooDeep({ level, extraDepth }: ValuePosition): boolean {
    return level >= this.#context.depth + extraDepth;
  }
}
