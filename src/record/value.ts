/** A value as an incident stores it: a string, finite number, boolean or null, or else a node with a `type`. */
export type Value = string | number | boolean | null | ValueNode;

export type ValueNode =
  | ScalarNode
  | TextNode
  | BinaryNode
  | ObjectNode
  | ListNode
  | MapNode
  | ErrorNode
  | CutNode
  | RedactedNode
  | UnreadNode
  | CycleNode;

/** A string as it is stored: itself, or a node where part of it was masked or cut. */
export type Text = string | TextNode;

export type Fields = Record<string, Value>;

/** A value that JSON cannot hold. A `literal` is text that another product printed, or the value of a `class`. */
export interface ScalarNode {
  type: 'undefined' | 'number' | 'bigint' | 'symbol' | 'function' | 'date' | 'regexp' | 'url' | 'literal';
  class?: string;
  text?: Text;
}

export interface TextNode {
  type: 'text';
  parts: (string | RedactedNode | CutNode)[];
}

export interface BinaryNode {
  type: 'binary';
  class: string;
  size: number;
  /** The first bytes, as `text` where they are UTF-8 and as `hex` otherwise. */
  text?: Text;
  hex?: string;
  cut?: CutNode;
}

export interface ObjectNode {
  type: 'object';
  /** Absent for a plain object. */
  class?: string;
  /** The name of the formatter that chose the fields, or `formatTo` if the object's own method did. */
  formatter?: string;
  fields: Fields;
  cut?: CutNode;
}

export interface ListNode {
  type: 'array' | 'set';
  class?: string;
  size: number;
  items: Value[];
  cut?: CutNode;
}

export interface MapNode {
  type: 'map';
  class?: string;
  size: number;
  entries: [key: Value, value: Value][];
  cut?: CutNode;
}

export interface ErrorNode {
  type: 'error';
  name: string;
  message: Text;
  code?: string;
  frames: Frame[];
  /** Whatever the stack held besides the message and the frames. */
  stackText?: Text;
  formatter?: string;
  fields: Fields;
  cause?: Value;
  errors?: Value[];
  cut?: CutNode;
}

/** One frame of a stack trace. */
export interface Frame {
  function?: string;
  /** Relative to the application's root where the file lies under it, or in its workspace. */
  file?: string;
  line?: number;
  column?: number;
  async?: true;
  /** Set on the application's own frames. */
  app?: true;
  /** The installed package that the file belongs to. */
  package?: string;
  source?: SourceExcerpt;
  /** The frame's local variables by name, including `this`. */
  locals?: Fields;
}

export interface SourceExcerpt {
  /** The original file, where a source map led to one. */
  file?: string;
  /** The failing line's number, and the number of `lines[0]`. */
  line: number;
  firstLine: number;
  lines: Text[];
}

/**
 * Marks something that was left out: it was too deep (`depth`), a collection inside another value (`nested`), longer
 * than its own limit (`length`), or over the incident's size limit (`budget`).
 */
export interface CutNode {
  type: 'cut';
  reason: 'depth' | 'nested' | 'length' | 'budget';
  class?: string;
  /** The size of a collection that was left out whole. */
  size?: number;
  /** How many items, fields, characters or bytes are missing. */
  omitted?: number;
}

/** A masked secret, found by its `name`, `shape` or a configured `pattern`, a `copy` of one, or an `omitted` field. */
export interface RedactedNode {
  type: 'redacted';
  reason: 'name' | 'shape' | 'pattern' | 'copy' | 'omitted';
}

/** A value that could not be read without running the application's code, or whose reading threw. */
export interface UnreadNode {
  type: 'unread';
  reason: 'getter' | 'proxy' | 'threw';
}

export interface CycleNode {
  type: 'cycle';
  class?: string;
}

export function isNode(value: Value | undefined): value is ValueNode {
  return typeof value === 'object' && value !== null;
}

export function isErrorNode(value: Value | undefined): value is ErrorNode {
  return isNode(value) && value.type === 'error';
}

/** Adds a field under its own name, or a numbered one where that is taken. Returns the name used. */
export function addField(fields: Fields, name: string, value: Value): string {
  let free = name;
  if (Object.hasOwn(fields, name)) {
    // A binary search for the next free number keeps thousands of equal names from taking quadratic time.
    let high = 2;
    while (Object.hasOwn(fields, `${name} (${high})`)) high *= 2;
    let low = high / 2;
    while (high - low > 1) {
      const middle = (low + high) / 2;
      if (Object.hasOwn(fields, `${name} (${middle})`)) low = middle;
      else high = middle;
    }
    free = `${name} (${high})`;
  }
  if (free === '__proto__') {
    Object.defineProperty(fields, free, { value, enumerable: true, writable: true, configurable: true });
  } else fields[free] = value;
  return free;
}
