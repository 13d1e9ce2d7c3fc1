import { types } from 'node:util';
import { bothEnds, detached } from '../../record/text.js';
import { isNode } from '../../record/value.js';
import { bytesOf, SEARCHED_BYTES } from '../bytes.js';
import { type Child, type Children, fieldsOf, listOf, visibleKeys } from '../children.js';
import { DETAIL_ITEMS, Describer, type RenderContext } from '../describe.js';
import { isError } from '../errors.js';
import { formatTo } from '../formatter.js';
import { FormatterRunner } from '../formatter-runner.js';
import { hasManyKeys, someKeysOf } from '../keys.js';
import { mayBePlainClient } from '../libraries/clients.js';
import { ELEMENT_POSITION, EXPLANATION_DEPTH } from '../position.js';
import { LOOKAHEAD_LENGTH } from '../redaction/masker.js';
import type { SecretNames } from '../redaction/names.js';
import { isObjectLike, prototypesOf } from '../reflect.js';
import { HUGE_BIGINT, isHugeBigInt } from '../scalars.js';
import { type CopyFacts, copyFacts, copyText, shownAs } from './copy-facts.js';
import { CutFields } from './cut-fields.js';
import { emptyErrorCopy } from './error-copy.js';
import { FoundSecrets } from './found-secrets.js';
import { withClassOf } from './stand-in-class.js';

export type CopySettings = Pick<RenderContext, 'depth' | 'nestedItems' | 'maxStringLength' | 'formatters'> & {
  names: SecretNames;
};

/** A copy whose children are still to be added. */
interface OpenCopy {
  copy: object;
  children: Children;
  next: number;
  /** How many more levels are shown below this value. */
  levels: number;
  /** How many children are copied whatever they are. Further ones are copied only for the search for secrets. */
  shown: number;
  facts: CopyFacts | undefined;
}

/** About what V8 takes for an object, and for one item or field in it. */
const [OBJECT_BYTES, SLOT_BYTES] = [64, 16];
/** As in the renderer, containers take turns, so that a huge one gets only the room that the others leave. */
const TURN_CHILDREN = 64;
/** Names up to this length are mostly those of the source code, which V8 holds anyway. */
const SHARED_NAME_LENGTH = 24;
const BUILT_IN_CONTAINERS: readonly unknown[] = [Object.prototype, Array.prototype, Set.prototype, Map.prototype];

/**
 * Copies as much of the application's values as an incident would show, within a number of bytes. A copy refers to
 * nothing of the application's, and is rendered and masked only if an incident shows it.
 */
export class ValueCopier {
  /** An estimate of the memory that the copies take. */
  bytes = 0;
  secrets: FoundSecrets | undefined;
  readonly #settings: CopySettings;
  readonly #maxBytes: number;
  readonly #open: OpenCopy[] = [];
  #cutFields: CutFields | undefined;
  #copies: Map<object, unknown> | undefined;
  #describer: Describer | undefined;

  constructor(settings: CopySettings, maxBytes: number) {
    this.#settings = settings;
    this.#maxBytes = maxBytes;
  }

  /** Copies a value as if it had been passed to `capture`, or, with `level` 1, as a field of such a value. */
  copy(value: unknown, level = 0): unknown {
    const copy = this.#value(value, this.#settings.depth - level, true);
    for (const open of this.#open) this.#takeTurn(open);
    this.#open.length = 0;
    return copy;
  }

  #takeTurn(open: OpenCopy): void {
    const { children, shown } = open;
    const stop = Math.min(children.total, open.next + TURN_CHILDREN);
    const copied: Child[] = [];
    while (open.next + copied.length < stop && this.bytes < this.#maxBytes) {
      const child = children.at(open.next + copied.length);
      if (open.next + copied.length >= shown && isObjectLike(child.value)) break;
      const isCause = child.slot === 'cause' || child.slot === 'error' || child.key === 'cause';
      const levels = isCause ? open.levels : open.levels - 1;
      child.key = typeof child.key === 'string' ? this.#name(child.key) : this.#value(child.key, levels, false);
      this.#search(child);
      child.value = this.#value(child.value, levels, child.passed === true);
      this.bytes += SLOT_BYTES;
      copied.push(child);
    }
    const isFinished = open.next + copied.length === stop;
    // A later field can show that an earlier one is secret, as in `{ value, name: 'API_TOKEN' }`.
    if (isFinished || copied.every(({ slot }) => slot !== 'field')) for (const child of copied) addChild(open, child);
    if (isFinished && stop < children.total && stop < shown) this.#open.push(open);
    else this.#close(open);
  }

  #search({ key, value }: Pick<Child, 'key' | 'value'>): void {
    if (typeof value === 'string') this.secrets = FoundSecrets.add(this.secrets, this.#settings.names, key, value);
  }

  #close({ copy, children, next, facts }: OpenCopy): void {
    const omitted = children.total - next;
    if (facts) facts.omitted += omitted;
    else if (omitted > 0) copyFacts.set(copy, { omitted });
    if (omitted === 0) return;
    this.bytes += OBJECT_BYTES;
    if (!Array.isArray(copy)) {
      this.#cutFields ??= new CutFields();
      this.#cutFields.visit(children, next, (child) => this.#search(child));
    }
    if (!Array.isArray(copy) || facts?.formatted) return;
    // The search for secrets compares a list's length. The far index makes V8 store no slots for the missing items.
    copy[2 ** 32 - 2] = undefined;
    copy.length = children.total;
    this.bytes += 6 * SLOT_BYTES * (next + 2);
  }

  #value(value: unknown, levels: number, passed: boolean): unknown {
    if (typeof value === 'string') return this.#text(value);
    if (isHugeBigInt(value)) return HUGE_BIGINT + 1n;
    if (!isObjectLike(value)) return value;
    this.#copies ??= new Map();
    if (!this.#copies.has(value)) this.#copies.set(value, this.#object(value, levels, passed));
    return this.#copies.get(value);
  }

  #text(text: string): string {
    const room = Math.floor((this.#maxBytes - this.bytes) / 3);
    const copy = copyText(text, Math.min(room, this.#settings.maxStringLength + LOOKAHEAD_LENGTH));
    this.bytes += SLOT_BYTES + 2 * copy.length;
    return copy;
  }

  /** A name is not cut to fit the room, since it decides whether its value is masked. */
  #name(name: string): string {
    const copy = detached(bothEnds(name, 2 * LOOKAHEAD_LENGTH));
    if (copy.length > SHARED_NAME_LENGTH) this.bytes += 2 * copy.length;
    return copy;
  }

  #object(value: object, levels: number, passed: boolean): unknown {
    this.bytes += OBJECT_BYTES;
    if (hasManyKeys(value) && !isError(value)) {
      // Listing its keys again would take long.
      const fields = fieldsOf(value, someKeysOf(value).slice(0, TURN_CHILDREN), undefined, false);
      return this.#begin(withClassOf(value, {}), fields, levels, true, { omitted: Infinity });
    }
    const prototype: unknown = types.isProxy(value) ? undefined : Object.getPrototypeOf(value);
    if (this.#settings.formatters.length === 0 && prototype !== undefined && !Object.hasOwn(value, formatTo)) {
      // Most values are these two kinds, which need no `Describer`.
      if (prototype === Array.prototype && Array.isArray(value)) return this.#begin([], listOf(value), levels, passed);
      const isPlain = (prototype === Object.prototype || prototype === null) && !mayBePlainClient(value);
      if (isPlain && !ArrayBuffer.isView(value) && !types.isStringObject(value))
        return this.#begin({}, fieldsOf(value, visibleKeys(value), undefined, false), levels, true);
    }
    this.bytes += 2 * OBJECT_BYTES;
    return isError(value) ? this.#error(value, levels) : this.#described(value, levels, passed);
  }

  #error(error: object, levels: number): object {
    const formatted = new FormatterRunner(this.#settings.formatters, () => {}).ofError(error, prototypesOf(error));
    const { copy, children, textLength } = emptyErrorCopy(error, formatted, (text) => this.#text(text));
    this.bytes += 2 * textLength;
    const facts = { omitted: 0, formatted: formatted && { ...formatted, written: [] } };
    const isTop = levels === this.#settings.depth;
    return this.#begin(
      withClassOf(error, copy),
      children,
      Math.max(1, levels) + (isTop ? EXPLANATION_DEPTH : 0),
      true,
      facts,
    );
  }

  /** Has a `Describer` say what kind of value this is, with no limit on depth and no masking. */
  #described(value: object, levels: number, passed: boolean): unknown {
    const bytes = types.isProxy(value) ? undefined : bytesOf(value);
    if (bytes) return this.#binary(value, bytes);
    const describer = this.#describerFor(value);
    const { node, children } = describer.describe(value, { ...ELEMENT_POSITION, level: passed ? 0 : 1 });
    if (!children) return isNode(node) ? shownAs(node) : node;
    if (node.type === 'object') {
      const formatted = node.formatter ? { name: node.formatter, class: node.class, written: [] } : undefined;
      const facts = { omitted: node.cut?.omitted ?? 0, formatted, class: node.class };
      return this.#begin(withClassOf(value, {}), children, levels, true, facts);
    }
    const empty = node.type === 'map' ? new Map() : node.type === 'set' ? new Set() : [];
    return this.#begin(withClassOf(value, empty), children, levels, passed);
  }

  /** A registered formatter waits for an incident where a copy serves it as well: for a small, plain container. */
  #describerFor(value: object): Describer {
    this.#describer ??= this.#newDescriber(this.#settings.formatters);
    if (this.#settings.formatters.length === 0 || types.isProxy(value)) return this.#describer;
    if (!BUILT_IN_CONTAINERS.includes(Object.getPrototypeOf(value))) return this.#describer;
    const plain = this.#newDescriber([]);
    const { children } = plain.describe(value, ELEMENT_POSITION);
    if (!children || children.total > TURN_CHILDREN) return this.#describer;
    for (let index = 0; index < children.total; index++)
      if (isObjectLike(children.at(index).value)) return this.#describer;
    return plain;
  }

  #newDescriber(formatters: CopySettings['formatters']): Describer {
    const redactor = { name: (text: string, limit: number): string => text.slice(0, limit) };
    const context = {
      depth: Infinity,
      nestedItems: Infinity,
      formatters,
      redactor,
      stackOf: () => ({ frames: [] }),
      note() {},
    };
    return new Describer(context, (text) => this.#text(text));
  }

  #binary(value: object, bytes: Buffer): object {
    const length = Math.min(bytes.length, SEARCHED_BYTES);
    const copy = new Uint8Array(bytes.subarray(0, this.bytes + length <= this.#maxBytes ? length : 0));
    this.bytes += copy.length;
    copyFacts.set(copy, { omitted: bytes.length - copy.length });
    return withClassOf(value, copy);
  }

  #begin(copy: object, children: Children, levels: number, isWhole: boolean, facts?: CopyFacts): object {
    const shown = isWhole ? Infinity : Math.max(this.#settings.nestedItems, DETAIL_ITEMS);
    const open = { copy, children, next: 0, levels, shown, facts };
    if (facts) copyFacts.set(copy, facts);
    if (levels > 0) this.#open.push(open);
    else this.#close(open);
    return copy;
  }
}

function addChild(open: OpenCopy, { slot, key: name, value, passed }: Child): void {
  const { copy, facts } = open;
  const key = name as PropertyKey;
  open.next++;
  if (slot === 'entry') Map.prototype.set.call(copy, name, value);
  else if (slot === 'item')
    Reflect.apply(Array.isArray(copy) ? Array.prototype.push : Set.prototype.add, copy, [value]);
  else if (slot === 'error') (copy as { errors: unknown[] }).errors.push(value);
  else if (slot === 'field' && facts?.formatted)
    facts.formatted.written.push(passed ? [key as string, value] : [key as string, value, true]);
  else if (!facts && !(key in Object.prototype)) (copy as Record<PropertyKey, unknown>)[key] = value;
  else Object.defineProperty(copy, key, { value, enumerable: true, configurable: true });
}
