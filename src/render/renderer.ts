import { plainText } from '../record/text.js';
import { addField, type ErrorNode, isErrorNode, isNode, type Text, type Value } from '../record/value.js';
import { cost, cutReserve, fieldSize, fitStack } from './budget.js';
import type { ToText } from './bytes.js';
import type { Child, Children } from './children.js';
import { type Container, Describer, type Description, MAX_NAME_LENGTH, type RenderContext } from './describe.js';
import { isError } from './errors.js';
import { OF_ELEMENT, type Position, positionOf } from './position.js';
import { isObjectLike, isReadable, ownProperty, prototypesOf } from './reflect.js';
import { renderPrimitive } from './scalars.js';
import { lineSize, sizeOf } from './size.js';

/** Something that was passed, and how far its first line is indented in the record. */
export interface Element {
  value: unknown;
  indent: number;
}

/** A container that is being filled. */
interface Task {
  node: Container;
  source: object;
  children: Children;
  next: number;
  position: Position;
  indent: number;
  parent: Task | undefined;
}

/** One element's unfinished containers, and the bytes it has had. */
interface Lane {
  queue: Task[];
  head: number;
  spent: number;
}

/** The bytes that an element may take in one turn, and the children that a container may. */
const TURN_BYTES = 8192;
const TURN_CHILDREN = 64;

/** Causes use up no depth, so this is what ends their chain. It keeps records within the nesting that jq reads. */
const MAX_INDENT = 200;

/** A string this short is never cut for the budget's sake: the mark would be longer. */
const SHORT_STRING = 120;

/** What every element is sure of: room to say that it was cut. */
export const ELEMENT_RESERVE = 100;

/**
 * Renders the elements of one incident within one budget. They take turns, and within an element so do its
 * containers, so that a huge one gets only what the others leave. Nothing recurses, so no value overflows the stack.
 */
export class Renderer {
  readonly #context: RenderContext;
  readonly #describer: Describer;
  #room: number;
  /** Masking can make a long string small, so the characters searched need a bound of their own. */
  #searchable: number;
  #unfinished = 0;

  constructor(context: RenderContext, budget: number) {
    this.#context = context;
    this.#describer = new Describer(context, this.#toText);
    this.#room = budget;
    this.#searchable = 2 * budget;
  }

  /** The bytes of the budget that are still free. */
  get room(): number {
    return this.#room;
  }

  render(elements: readonly Element[]): Value[] {
    this.#room -= elements.length * ELEMENT_RESERVE;
    this.#unfinished = elements.length;
    let lanes: Lane[] = [];
    const nodes = elements.map(({ value, indent }): Value => {
      const lane: Lane = { queue: [], head: 0, spent: 0 };
      this.#room += ELEMENT_RESERVE;
      const description = this.#describe(value, OF_ELEMENT, indent, undefined);
      const fits = this.#admit(description, value, OF_ELEMENT, indent, lineSize(indent), lane, undefined);
      if (lane.queue.length > 0) lanes.push(lane);
      else this.#unfinished--;
      if (fits) return description.node;
      this.#room -= ELEMENT_RESERVE;
      return { type: 'cut', reason: 'budget' };
    });
    for (let allowance = TURN_BYTES; lanes.length > 0; allowance += TURN_BYTES) {
      for (const lane of lanes) {
        while (lane.spent < allowance && lane.head < lane.queue.length) this.#turn(lane, allowance);
        if (lane.head === lane.queue.length) this.#unfinished--;
      }
      lanes = lanes.filter(({ head, queue }) => head < queue.length);
    }
    return nodes;
  }

  #turn(lane: Lane, allowance: number): void {
    const task = lane.queue[lane.head++] as Task;
    const { total } = task.children;
    for (
      const stop = Math.min(total, task.next + TURN_CHILDREN);
      task.next < stop && lane.spent < allowance;
      task.next++
    ) {
      if (this.#room > 0 && this.#add(task.children.at(task.next), task, lane)) continue;
      const omitted = total - task.next + (task.node.cut?.omitted ?? 0);
      task.node.cut = { type: 'cut', reason: 'budget', omitted };
      return;
    }
    if (task.next < total) lane.queue.push(task);
    else {
      this.#room += cutReserve(task.indent);
      lane.spent -= cutReserve(task.indent);
    }
  }

  /** Renders one child into its container, unless there is no room for it. */
  #add(child: Child, task: Task, lane: Lane): boolean {
    const { slot, key, value } = child;
    if (slot === 'field' && typeof key === 'string' && (typeof value === 'string' || typeof value === 'number'))
      return this.#addSimple(child, key, task, lane);
    const position = positionOf(child, task.node, task.position);
    const indent = task.indent + (slot === 'cause' ? 2 : slot === 'entry' ? 6 : 4);
    const label = typeof key === 'symbol' ? `[${key.toString()}]` : key;
    let description = this.#mask(child, label, task) ?? this.#describe(value, position, indent, task);
    // A name such as `pin` lets an object be looked into, but this one turned out to be a single value.
    if (isNode(description.node) && description.node.type === 'literal')
      description = this.#mask({ ...child, value: plainText(description.node.text ?? '') }, label, task) ?? description;
    if (slot === 'entry') return this.#addEntry(child, description, position, task, lane);

    const name = slot === 'field' ? this.#context.redactor.fieldName(label as string, MAX_NAME_LENGTH) : undefined;
    const parent = task.node as ErrorNode & { items: Value[] };
    let around =
      name === undefined
        ? lineSize(indent, slot === 'cause' ? slot : undefined)
        : fieldSize(parent.fields, name, indent);
    if (slot === 'error' && !parent.errors) around += lineSize(indent - 2, 'errors') + indent + 1;
    if (!this.#admit(description, value, position, indent, around, lane, task)) return false;

    const { node } = description;
    if (name !== undefined) addField(parent.fields, name, node);
    else if (slot === 'item') parent.items.push(node);
    else if (slot === 'cause') parent.cause = node;
    else if (parent.errors) parent.errors.push(node);
    else parent.errors = [node];
    return true;
  }

  /** Most children are fields that hold a string or a number, and need no position and no turn of their own. */
  #addSimple(child: Child, key: string, task: Task, lane: Lane): boolean {
    const node = this.#mask(child, key, task)?.node ?? renderPrimitive(child.value, this.#toText);
    const name = this.#context.redactor.fieldName(key, MAX_NAME_LENGTH);
    const { fields } = task.node as ErrorNode;
    const size = fieldSize(fields, name, task.indent + 4) + sizeOf(node, task.indent + 4);
    if (size > this.#room) return false;
    this.#room -= size;
    lane.spent += size;
    addField(fields, name, node);
    return true;
  }

  #addEntry({ key, value }: Child, description: Description, position: Position, task: Task, lane: Lane): boolean {
    const indent = task.indent + 6;
    const keyDescription = this.#describe(key, position, indent, task);
    const around = lineSize(indent - 2) + indent + 1 + 2 * lineSize(indent);
    if (around + cost(keyDescription, indent) + cost(description, indent) > this.#room) return false;
    this.#admit(keyDescription, key, position, indent, around, lane, task);
    this.#admit(description, value, position, indent, 0, lane, task);
    if (task.node.type === 'map') task.node.entries.push([keyDescription.node, description.node]);
    return true;
  }

  #mask({ slot, value, calledBy, omitted }: Child, label: unknown, task: Task): Description | undefined {
    const { redactor } = this.#context;
    const isNamed =
      (typeof label === 'string' && redactor.names.hides(label, value)) ||
      calledBy?.some((name) => redactor.names.hides(name, value));
    const isHidden =
      omitted ||
      (isNamed && !(task.position.listsNames && isAboutField(slot, value))) ||
      redactor.hidesIn(task.source, slot === 'item' ? task.next : label, value);
    if (!isHidden) return undefined;
    // The item before is only a guess at a name, unless it is a flag or a header: not enough to mask every copy.
    if (slot !== 'item' || calledBy?.[0]?.includes('-'))
      redactor.learn(isReadable(value) ? ownProperty(value, 'value') : value);
    return { node: { type: 'redacted', reason: omitted ? 'omitted' : 'name' } };
  }

  #describe(value: unknown, position: Position, indent: number, parent: Task | undefined): Description {
    if (isObjectLike(value)) {
      for (let ancestor = parent; ancestor; ancestor = ancestor.parent) {
        if (ancestor.source === value)
          return { node: { type: 'cycle', class: this.#describer.className(prototypesOf(value)) } };
      }
      if (indent > MAX_INDENT) return { node: { type: 'cut', reason: 'depth' } };
      this.#context.redactor.study(value);
    }
    const description = this.#describer.describe(value, position);
    if (isErrorNode(description.node)) fitStack(description.node, indent, this.#room / 2);
    return description;
  }

  /** Charges a node to the budget and queues its children. */
  #admit(
    description: Description,
    source: unknown,
    position: Position,
    indent: number,
    around: number,
    lane: Lane,
    parent: Task | undefined,
  ): boolean {
    const size = around + cost(description, indent);
    if (size > this.#room) return false;
    this.#room -= size;
    lane.spent += size;
    if (description.children?.total) {
      const { node, children } = description;
      lane.queue.push({ node, source: source as object, children, next: 0, position, indent, parent });
    }
    return true;
  }

  readonly #toText: ToText = (text, ownLimit) => {
    const { redactor, maxStringLength } = this.#context;
    const wanted = ownLimit === undefined ? maxStringLength : Math.min(ownLimit, maxStringLength);
    return text.length <= SHORT_STRING ? redactor.text(text, wanted) : this.#longText(text, wanted);
  };

  /** One string may take half of what would be its element's even share. */
  #longText(text: string, wanted: number): Text {
    const { redactor } = this.#context;
    const share = Math.min(this.#room / (2 * Math.max(1, this.#unfinished)), this.#searchable);
    let limit = Math.min(wanted, Math.max(SHORT_STRING, Math.floor(share)));
    for (;;) {
      const masked = redactor.text(text, limit, limit < wanted ? 'budget' : 'length');
      this.#searchable -= Math.min(limit, text.length);
      const size = sizeOf(masked, 16);
      if (size <= share + 4 * SHORT_STRING || limit <= SHORT_STRING) return masked;
      limit = Math.max(SHORT_STRING, Math.floor((Math.min(limit, text.length) * share * 0.9) / size));
    }
  }
}

/** The next column in `target: ['token', 'sku']`, the flag in `keyPattern: { token: 1 }`, or `errors.password`. */
function isAboutField(slot: Child['slot'], value: unknown): boolean {
  if (slot === 'item') return /^[a-z_][A-Za-z_]{0,63}$/.test(value as string);
  return value === 0 || value === 1 || value === -1 || isError(value);
}
