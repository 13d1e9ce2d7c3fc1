import { bothEnds, plainText } from '../record/text.js';
import { addField, type ErrorNode, isErrorNode, isNode, type Value } from '../record/value.js';
import { cost, cutReserve, fieldSize, fitStack } from './budget.js';
import type { ToText } from './bytes.js';
import type { Child, Children } from './children.js';
import { type ContainerNode, type DescribedValue, Describer, MAX_NAME_LENGTH, type RenderContext } from './describe.js';
import { isError } from './errors.js';
import { ELEMENT_POSITION, positionOf, type ValuePosition } from './position.js';
import { isObjectLike, prototypesOf } from './reflect.js';
import { renderPrimitive } from './scalars.js';
import { lineSize, sizeOf } from './size.js';
import { TextRenderer } from './text-renderer.js';

/** A top-level value of an incident, and how far its first line is indented in the record. */
export interface Element {
  value: unknown;
  indent: number;
}

/** A container that is being filled. */
interface OpenContainer {
  node: ContainerNode;
  source: object;
  children: Children;
  next: number;
  position: ValuePosition;
  indent: number;
  parent: OpenContainer | undefined;
}

/** One element's queue of unfinished containers, and the bytes that the element has used. */
interface ElementQueue {
  containers: OpenContainer[];
  head: number;
  spent: number;
}

/** In one turn, an element may use this many bytes, and a container may add this many children. */
const TURN_BYTES = 8192;
const TURN_CHILDREN = 64;

/** Ends a chain of causes, which the depth limit does not count. It keeps records within the nesting that jq reads. */
const MAX_INDENT = 200;

/** More of a symbol's description than is shown or searched for secrets. */
const MAX_SYMBOL_END = 16_384;

/** The bytes reserved for each element, so that at least a `cut` node fits. */
export const ELEMENT_RESERVE_BYTES = 100;

/**
 * Renders the elements of one incident within one budget. They take turns, and within an element so do its
 * containers, so that a huge one gets only what the others leave. Nothing recurses, so no value overflows the stack.
 */
export class Renderer {
  readonly #context: RenderContext;
  readonly #describer: Describer;
  #room: number;
  readonly #texts: TextRenderer;
  #unfinished = 0;

  constructor(context: RenderContext, budget: number) {
    this.#context = context;
    this.#describer = new Describer(context, this.#toText);
    this.#room = budget;
    this.#texts = new TextRenderer(context, budget);
  }

  /** The bytes of the budget that are still free. */
  get room(): number {
    return this.#room;
  }

  render(elements: readonly Element[]): Value[] {
    this.#room -= elements.length * ELEMENT_RESERVE_BYTES;
    this.#unfinished = elements.length;
    let queues: ElementQueue[] = [];
    const nodes = elements.map(({ value, indent }): Value => {
      const queue: ElementQueue = { containers: [], head: 0, spent: 0 };
      this.#room += ELEMENT_RESERVE_BYTES;
      const description = this.#describe(value, ELEMENT_POSITION, indent, undefined);
      const fits = this.#charge(description, value, ELEMENT_POSITION, indent, lineSize(indent), queue, undefined);
      if (queue.containers.length > 0) queues.push(queue);
      else this.#unfinished--;
      if (fits) return description.node;
      this.#room -= ELEMENT_RESERVE_BYTES;
      return { type: 'cut', reason: 'budget' };
    });
    for (let byteLimit = TURN_BYTES; queues.length > 0; byteLimit += TURN_BYTES) {
      for (const queue of queues) {
        while (queue.spent < byteLimit && queue.head < queue.containers.length) this.#takeTurn(queue, byteLimit);
        if (queue.head === queue.containers.length) this.#unfinished--;
      }
      queues = queues.filter(({ head, containers }) => head < containers.length);
    }
    return nodes;
  }

  #takeTurn(queue: ElementQueue, byteLimit: number): void {
    const container = queue.containers[queue.head++] as OpenContainer;
    const { total } = container.children;
    const stop = Math.min(total, container.next + TURN_CHILDREN);
    for (; container.next < stop && queue.spent < byteLimit; container.next++) {
      if (this.#room > 0 && this.#add(container.children.at(container.next), container, queue)) continue;
      const omitted = total - container.next + (container.node.cut?.omitted ?? 0);
      container.node.cut = { type: 'cut', reason: 'budget', omitted };
      return;
    }
    if (container.next < total) queue.containers.push(container);
    else {
      this.#room += cutReserve(container.indent);
      queue.spent -= cutReserve(container.indent);
    }
  }

  /** Renders one child into its container, unless there is no room for it. */
  #add(child: Child, container: OpenContainer, queue: ElementQueue): boolean {
    const { slot, key, value } = child;
    if (slot === 'field' && typeof key === 'string' && (typeof value === 'string' || typeof value === 'number'))
      return this.#addSimple(child, key, container, queue);
    const position = positionOf(child, container.node, container.position);
    const indent = container.indent + (slot === 'cause' ? 2 : slot === 'entry' ? 6 : 4);
    const label = typeof key === 'symbol' ? `[Symbol(${bothEnds(key.description ?? '', MAX_SYMBOL_END)})]` : key;
    let description = this.#mask(child, label, container) ?? this.#describe(value, position, indent, container);
    // A name such as `pin` masks single values but not objects, and this object has turned out to be a single value.
    if (isNode(description.node) && description.node.type === 'literal')
      description =
        this.#mask({ ...child, value: plainText(description.node.text ?? '') }, label, container) ?? description;
    if (slot === 'entry') return this.#addEntry(child, description, position, container, queue);

    const name = slot === 'field' ? this.#context.redactor.fieldName(label as string, MAX_NAME_LENGTH) : undefined;
    const parent = container.node as ErrorNode & { items: Value[] };
    let overhead =
      name === undefined
        ? lineSize(indent, slot === 'cause' ? slot : undefined)
        : fieldSize(parent.fields, name, indent);
    if (slot === 'error' && !parent.errors) overhead += lineSize(indent - 2, 'errors') + indent + 1;
    if (!this.#charge(description, value, position, indent, overhead, queue, container)) return false;

    const { node } = description;
    if (name !== undefined) addField(parent.fields, name, node);
    else if (slot === 'item') parent.items.push(node);
    else if (slot === 'cause') parent.cause = node;
    else if (parent.errors) parent.errors.push(node);
    else parent.errors = [node];
    return true;
  }

  /** Most children are fields that hold a string or a number, and need no position and no turn of their own. */
  #addSimple(child: Child, key: string, container: OpenContainer, queue: ElementQueue): boolean {
    const node = this.#mask(child, key, container)?.node ?? renderPrimitive(child.value, this.#toText);
    const name = this.#context.redactor.fieldName(key, MAX_NAME_LENGTH);
    const { fields } = container.node as ErrorNode;
    const size = fieldSize(fields, name, container.indent + 4) + sizeOf(node, container.indent + 4);
    if (size > this.#room) return false;
    this.#room -= size;
    queue.spent += size;
    addField(fields, name, node);
    return true;
  }

  #addEntry(
    { key, value }: Child,
    description: DescribedValue,
    position: ValuePosition,
    container: OpenContainer,
    queue: ElementQueue,
  ): boolean {
    const indent = container.indent + 6;
    const keyDescription = this.#describe(key, position, indent, container);
    const overhead = lineSize(indent - 2) + indent + 1 + 2 * lineSize(indent);
    if (overhead + cost(keyDescription, indent) + cost(description, indent) > this.#room) return false;
    this.#charge(keyDescription, key, position, indent, overhead, queue, container);
    this.#charge(description, value, position, indent, 0, queue, container);
    if (container.node.type === 'map') container.node.entries.push([keyDescription.node, description.node]);
    return true;
  }

  #mask(
    { slot, value, otherNames, omitted }: Child,
    label: unknown,
    container: OpenContainer,
  ): DescribedValue | undefined {
    const { redactor } = this.#context;
    const isNamed =
      (typeof label === 'string' && redactor.names.hides(label, value)) ||
      otherNames?.some((name) => redactor.names.hides(name, value));
    const isHidden =
      omitted ||
      (isNamed && !(container.position.listsNames && isAboutField(slot, value))) ||
      redactor.hidesIn(container.source, slot === 'item' ? container.next : label, value);
    if (!isHidden) return undefined;
    // Mask copies of a list item only if the item before is a flag or header. Other names are just guesses.
    if (slot !== 'item' || otherNames?.[0]?.includes('-')) redactor.learn(value);
    return { node: { type: 'redacted', reason: omitted ? 'omitted' : 'name' } };
  }

  #describe(
    value: unknown,
    position: ValuePosition,
    indent: number,
    parent: OpenContainer | undefined,
  ): DescribedValue {
    if (isObjectLike(value)) {
      for (let ancestor = parent; ancestor; ancestor = ancestor.parent) {
        if (ancestor.source === value)
          return { node: { type: 'cycle', class: this.#describer.className(prototypesOf(value)) } };
      }
      if (indent > MAX_INDENT) return { node: { type: 'cut', reason: 'depth' } };
      this.#context.redactor.scan(value);
    }
    const description = this.#describer.describe(value, position);
    if (isNode(description.node) && 'hex' in description.node) this.#context.redactor.noteBytes();
    if (isErrorNode(description.node)) fitStack(description.node, indent, this.#room / 2);
    return description;
  }

  /** Charges a node to the budget and queues its children. */
  #charge(
    description: DescribedValue,
    source: unknown,
    position: ValuePosition,
    indent: number,
    overhead: number,
    queue: ElementQueue,
    parent: OpenContainer | undefined,
  ): boolean {
    const size = overhead + cost(description, indent);
    if (size > this.#room) return false;
    this.#room -= size;
    queue.spent += size;
    if (description.children?.total) {
      const { node, children } = description;
      queue.containers.push({ node, source: source as object, children, next: 0, position, indent, parent });
    }
    return true;
  }

  /** A long string may use half of its element's equal share of the remaining budget. */
  readonly #toText: ToText = (text, limit) =>
    this.#texts.render(text, limit, this.#room / (2 * Math.max(1, this.#unfinished)));
}

/** Whether a value describes a field and is no secret: `['token', 'sku']`, `{ token: 1 }`, or `errors.password`. */
function isAboutField(slot: Child['slot'], value: unknown): boolean {
  if (slot === 'item') return /^[a-z_][A-Za-z_]{0,63}$/.test(value as string);
  return value === 0 || value === 1 || value === -1 || isError(value);
}
