import { shorten } from '../record/text.js';
import { type Frame, isNode, type Value } from '../record/value.js';
import { counted, PLAIN, type Style, visible } from './text.js';
import { branchOf } from './value.js';

/** With a frame's indentation, a line this long fits a terminal of 80 columns. */
const WIDTH = 74;

/** A value that needs more lines is printed less deep, and is cut if it still does not fit. */
const MAX_LINES = 12;
const MAX_DEPTH = 4;

const LONG_COLLECTION = 20;
const SAMPLE = 1;
const MAX_METHODS = 3;

/** An object or array up to this width is never split across lines. */
const MAX_UNBROKEN_WIDTH = 50;

/** A repeated value up to this width is printed again, which is quicker to read than a reference to it. */
const MAX_REPEATED_WIDTH = 40;

/** A server's response object is captured after the error response was sent, so its fields say nothing of the cause. */
const RESPONSE = /^(?:(?:Http2)?ServerResponse|_?Reply)$/;

/** A piece of a line that is never broken, with its width on the screen. */
interface Word {
  text: string;
  width: number;
}

/** Prints the variables of an incident's frames, a few lines for each. A repeated value is printed as a reference. */
export class LocalsPrinter {
  readonly #style: Style;
  readonly #context: ReadonlySet<string>;
  readonly #frames = new Set<string>();
  readonly #firstNames = new Map<string, string>();

  /** `context` is printed in its own section, so a variable that equals one of its values refers to that section. */
  constructor(style: Style, context: readonly Value[] = []) {
    this.#style = style;
    this.#context = new Set(context.map(contextIdentity));
  }

  lines({ function: name, file, locals = {} }: Frame): string[] {
    // An error and its cause often pass through the same calls.
    const identity = JSON.stringify([name, file, Object.entries(locals).sort(([a], [b]) => (a < b ? -1 : 1))]);
    if (Object.keys(locals).length > 1 && this.#frames.has(identity)) return [this.#style.dim('(variables as above)')];
    this.#frames.add(identity);
    return Object.entries(locals).flatMap(([name, value]) => this.#variable(visible(name), value));
  }

  #variable(name: string, value: Value): string[] {
    const style = this.#style;
    const label: Word = { text: `${style.bold(name)} =`, width: name.length + 2 };
    const layout = (depth: number): string[] => wrapWords([label, ...this.#words(value, depth)]);
    const identity = JSON.stringify(value);
    const earlier = this.#firstNames.get(identity);
    const width = this.#words(value, MAX_DEPTH).reduce((sum, word) => sum + word.width + 1, 0);
    if (width > MAX_REPEATED_WIDTH) {
      if (isNode(value) && value.type === 'object' && RESPONSE.test(value.class ?? '')) return layout(0);
      if (this.#context.has(contextIdentity(value))) return [`${label.text} ${style.dim('(see Context)')}`];
      if (earlier !== undefined)
        return [`${label.text} ${style.dim(earlier === name ? '(as above)' : `(as ${earlier} above)`)}`];
      this.#firstNames.set(identity, name);
    }
    const whole = layout(MAX_DEPTH);
    if (whole.length <= MAX_LINES) return whole;
    let lines = whole;
    for (let depth = MAX_DEPTH - 1; depth > 1 && lines.length > MAX_LINES; depth--) lines = layout(depth);
    const shown = lines.slice(0, MAX_LINES);
    return [...shown, `    ${style.dim(`(${counted(whole.length - shown.length, 'more line')} in --json)`)}`];
  }

  /** The value as in source code: `Order { id: 7, items: [ "a" ] }`. */
  #words(value: Value, depth: number, prefix = ''): Word[] {
    const container = containerOf(value);
    if (!container) return this.#leaf(value, prefix);
    const { open, close, members, cut } = sampled(withoutMethods(container));
    if (members.length === 0 && !cut) return [word(prefix + open + close)];
    if (depth === 0) return [word(`${prefix}${open} … ${close}`)];
    const parts = members.map(([label, member]) => this.#words(member, depth - 1, label));
    if (cut) parts.push([word(cut.omitted ? `… ${counted(cut.omitted, 'more', 'more')}` : '…')]);
    const inner = parts.flatMap((part, index) => (index < parts.length - 1 ? withSuffix(part, ',') : part));
    return joinShort([word(prefix + open), ...withSuffix(inner, ` ${close}`)]);
  }

  #leaf(value: Value, prefix: string): Word[] {
    if (isNode(value) && value.type === 'cut' && value.class !== undefined && value.reason !== 'budget') {
      const name = visible(value.class);
      return [
        word(
          prefix +
            (value.size === undefined ? `${name === 'Object' ? '' : `${name} `}{ … }` : `${name}(${value.size})`),
        ),
      ];
    }
    const printed = (style: Style): string => {
      const { line, more = [] } = branchOf(value, style);
      return [line, ...more].join('\\n');
    };
    const plain = printed(PLAIN);
    if (plain.length + prefix.length <= WIDTH)
      return [{ text: prefix + printed(this.#style), width: prefix.length + plain.length }];
    // A long text is left for the terminal to wrap, so that it can still be searched and copied.
    const limit = WIDTH * (MAX_LINES - 2);
    if (plain.length <= limit) return [{ text: prefix + printed(this.#style), width: WIDTH }];
    const rest = this.#style.dim(` (${counted(plain.length - limit + 1, 'more character')} in --json)`);
    return [{ text: prefix + shorten(plain, limit) + rest, width: WIDTH }];
  }
}

/** A request is rendered less deep as a variable than as context, so requests are compared by class, method and URL. */
function contextIdentity(value: Value): string {
  const isRequest = isNode(value) && value.type === 'object' && value.class && value.fields.method && value.fields.url;
  return JSON.stringify(isRequest ? [value.class, value.fields.method, value.fields.url] : value);
}

interface Container {
  open: string;
  close: string;
  members: [label: string, value: Value][];
  cut: { omitted?: number } | undefined;
}

function containerOf(value: Value): Container | undefined {
  if (!isNode(value)) return undefined;
  const named = (name: string | undefined, bracket: string): string => (name ? `${visible(name)} ${bracket}` : bracket);
  if (value.type === 'object') {
    const members = Object.entries(value.fields).map(([name, field]): [string, Value] => [
      `${visible(name) || '""'}: `,
      field,
    ]);
    return { open: named(value.class, '{'), close: '}', members, cut: value.cut };
  }
  if (value.type === 'array' || value.type === 'set') {
    const open = named(value.class ?? (value.type === 'set' ? 'Set' : undefined), '[');
    return { open, close: ']', members: value.items.map((item) => ['', item]), cut: value.cut };
  }
  if (value.type !== 'map') return undefined;
  const members = value.entries.map(([key, item]): [string, Value] => [`${branchOf(key, PLAIN).line} => `, item]);
  return { open: named(value.class ?? 'Map', '{'), close: '}', members, cut: value.cut };
}

/** Drops the functions of an object that has many, such as a client or a logger, as they say nothing of its state. */
function withoutMethods(container: Container): Container {
  const members = container.members.filter(([, member]) => !isNode(member) || member.type !== 'function');
  const methods = container.members.length - members.length;
  return methods <= MAX_METHODS
    ? container
    : { ...container, members, cut: { omitted: methods + (container.cut?.omitted ?? 0) } };
}

/** Keeps only the first member of a long collection of objects of one class, which is enough to show their shape. */
function sampled(container: Container): Container {
  const { members, cut } = container;
  const total = members.length + (cut?.omitted ?? 0);
  const shapes = new Set(members.map(([, member]) => containerOf(member)?.open));
  if (total <= LONG_COLLECTION || shapes.size > 1 || shapes.has(undefined)) return container;
  const sample = members.slice(0, SAMPLE);
  return { ...container, members: sample, cut: { omitted: total - sample.length } };
}

/** A short object is kept on one line. A longer one keeps its bracket with its first member. */
function joinShort(words: readonly Word[]): Word[] {
  const join = (some: readonly Word[]): Word => ({
    text: some.map(({ text }) => text).join(' '),
    width: some.reduce((sum, { width }) => sum + width + 1, -1),
  });
  const [whole, start] = [join(words), join(words.slice(0, 2))];
  if (whole.width <= MAX_UNBROKEN_WIDTH) return [whole];
  return start.width <= MAX_UNBROKEN_WIDTH ? [start, ...words.slice(2)] : [...words];
}

function word(text: string): Word {
  return { text, width: text.length };
}

function withSuffix(words: readonly Word[], suffix: string): Word[] {
  return words.map((one, at) =>
    at < words.length - 1 ? one : { text: one.text + suffix, width: one.width + suffix.length },
  );
}

/** Wraps words into lines. The first two always share a line: a name, and the start of its value. */
function wrapWords(words: readonly Word[]): string[] {
  const lines: string[] = [];
  let used = 0;
  for (const [index, { text, width }] of words.entries()) {
    const isNewLine = index === 0 || (index > 1 && used + 1 + width > WIDTH);
    const indent = index === 0 ? '' : '    ';
    if (isNewLine) lines.push(indent + text);
    else lines[lines.length - 1] += ` ${text}`;
    used = isNewLine ? indent.length + width : used + 1 + width;
  }
  return lines;
}
