/** A rendered value. What JSON holds exactly stands for itself; everything else is a node with a `type`. */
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

/** A value that JSON has no form for. A `literal` is another product's text, kept as it was printed. */
export interface ScalarNode {
  type: 'undefined' | 'number' | 'bigint' | 'symbol' | 'function' | 'date' | 'regexp' | 'url' | 'literal';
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
  /** The formatter that chose the fields; `formatTo` where the object chose them itself. */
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

export interface Frame {
  function?: string;
  /** Relative to the application's root where the file lies under it. */
  file?: string;
  line?: number;
  column?: number;
  async?: true;
  /** Set on the application's own frames. */
  app?: true;
  /** The installed package that the file belongs to. */
  package?: string;
  source?: SourceExcerpt;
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
 * Something left out: too deep, a collection that was only found (`nested`), longer than its own limit (`length`),
 * or past the incident's budget.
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

/** A secret: known by its `name`, its `shape`, a configured `pattern`, as a `copy` of one, or `omitted` by its class. */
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
    // Doubling first keeps thousands of equal names from costing a search each.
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

/** The text with its masks and cuts spelled out, for places that hold plain strings only. */
export function plainText(text: Text): string {
  if (typeof text === 'string') return text;
  return text.parts
    .map((part) => (typeof part === 'string' ? part : part.type === 'cut' ? '…' : '[redacted]'))
    .join('');
}

/** The error and its causes, outermost first. An aggregate leads on to its first error. */
export function causeChain(error: Value): ErrorNode[] {
  const chain: ErrorNode[] = [];
  for (let link: Value | undefined = error; isErrorNode(link); link = link.errors?.find(isErrorNode) ?? link.cause) {
    chain.push(link);
  }
  return chain;
}

/** `Name[code]: message`, as an error is named in one line. */
export function errorTitle({ name, code, message }: ErrorNode): string {
  const text = plainText(message);
  return `${name}${code ? `[${code}]` : ''}${text ? `: ${text}` : ''}`;
}

/** The title of the innermost cause, if the error has one. */
export function rootCauseOf(error: Value): string | undefined {
  const chain = causeChain(error);
  const last = chain.at(-1);
  if (!last) return undefined;
  const { cause } = last;
  if (typeof cause === 'string' || (isNode(cause) && cause.type === 'text')) return plainText(cause);
  return chain.length > 1 ? errorTitle(last) : undefined;
}

/** Cuts a plain string to `limit` characters, the last of which is then `…`. */
export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return `${text.slice(0, limit - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** A copy that, unlike a slice, does not keep the string that it came from in memory. */
export function detached(text: string): string {
  return text.length < 13 ? text : ` ${text}`.slice(1);
}
