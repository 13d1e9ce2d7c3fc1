import { plainText } from '../../record/text.js';
import {
  addField,
  type BinaryNode,
  type Fields,
  type Frame,
  isNode,
  type Text,
  type TextNode,
  type Value,
} from '../../record/value.js';

/** How to redact values that are rendered already. */
export interface Rewrite {
  /** `isCut` says that the text went on, so it may end in the middle of a secret. */
  text(text: string, isCut?: boolean): Text;
  /** Masks source lines. The default is `text`. */
  code?(line: string): Text;
  /** Masks the names of fields. The default is `text`. */
  name?(name: string): Text;
  /** Masks text that another product printed. The default is `text`. */
  literal?(text: string): Text;
  /** Whether bytes, given in hex, hold a secret. */
  hidesBytes?(hex: string, isCut: boolean): boolean;
  /** Scans each object's fields for SQL bound values, and says which items and fields are masked whole. */
  bound?: {
    scanTogether(entries: [name: string, value: unknown][]): void;
    hidesIn(holder: object, key: unknown, value: unknown): boolean;
  };
  /** Whether a field, item or map entry of this name is masked whole. */
  hides?(name: string, value: Value): boolean;
  /** The rewrite for what lies inside the value of this name. The default is this one. */
  within?(name: string): Rewrite;
}

const HIDDEN = { type: 'redacted', reason: 'name' } as const;

/** Returns a redacted copy of a rendered value. */
export function rewriteValue(value: Value, rewrite: Rewrite): Value {
  if (!isNode(value)) return typeof value === 'string' ? rewrite.text(value) : value;
  const text = (child: Text): Text => rewriteText(child, rewrite.text);
  switch (value.type) {
    case 'text':
      return text(value);
    case 'object':
      return { ...value, fields: rewriteFields(value.fields, rewrite) };
    case 'array':
    case 'set':
      return {
        ...value,
        items: value.items.map((item, at, items) =>
          rewrite.bound?.hidesIn(items, at, item) ? { ...HIDDEN } : rewriteNamed(`${at}`, item, rewrite),
        ),
      };
    case 'map':
      return {
        ...value,
        entries: value.entries.map(([key, item]) => [
          rewriteValue(key, rewrite),
          rewriteNamed(typeof key === 'string' ? key : '', item, rewrite),
        ]),
      };
    case 'error': {
      const copy = { ...value, message: text(value.message), fields: rewriteFields(value.fields, rewrite) };
      copy.frames = rewriteFrames(value.frames, rewrite);
      if (value.stackText !== undefined) copy.stackText = text(value.stackText);
      if (value.cause !== undefined) copy.cause = rewriteInside('err', value.cause, rewrite);
      if (value.errors) copy.errors = value.errors.map((error) => rewriteInside('err', error, rewrite));
      return copy;
    }
    case 'binary':
      return rewriteBytes(value, rewrite);
    case 'literal':
      return { ...value, text: value.text && rewriteText(value.text, rewrite.literal ?? rewrite.text) };
    default:
      return 'text' in value && value.text !== undefined ? { ...value, text: text(value.text) } : value;
  }
}

/** The same for a value that has no name of its own. `name` is the one that a logger would give it. */
export function rewriteInside(name: string, value: Value, rewrite: Rewrite): Value {
  return rewriteValue(value, rewrite.within?.(name) ?? rewrite);
}

export function rewriteFrames(frames: Frame[], rewrite: Rewrite): Frame[] {
  return frames.map((frame) => {
    const { source, locals } = frame;
    const copy = locals ? { ...frame, locals: rewriteFields(locals, rewrite.within?.('') ?? rewrite) } : frame;
    if (!source) return copy;
    const lines = source.lines.map((line) => rewriteText(line, rewrite.code ?? rewrite.text));
    return { ...copy, source: { ...source, lines } };
  });
}

export function rewriteFields(fields: Fields, rewrite: Rewrite): Fields {
  const copy: Fields = {};
  rewrite.bound?.scanTogether(
    Object.entries(fields)
      .slice(0, 64)
      .map(([name, value]) => [name, contentOf(value)]),
  );
  // An entry of a Java map is an object whose `key` names its `value`.
  const pairName = [fields.key, fields.name]
    .map((name) => (isNode(name) && name.type === 'literal' ? name.text : name))
    .find((name) => typeof name === 'string');
  let previous: Value | undefined;
  for (const [name, value] of Object.entries(fields)) {
    // An item of a Java array may be named by the one before it.
    const before =
      name.endsWith(']') && typeof previous === 'string' && /^[\w.-]{1,64}$/.test(previous) ? previous : undefined;
    const otherName = name === 'value' || name === 'val' ? pairName : before;
    previous = value;
    const isHidden = rewrite.bound?.hidesIn(fields, name, value) || (otherName && rewrite.hides?.(otherName, value));
    addField(
      copy,
      plainText((rewrite.name ?? rewrite.text)(name)),
      isHidden ? { ...HIDDEN } : rewriteNamed(name, value, rewrite),
    );
  }
  return copy;
}

function contentOf(value: Value): unknown {
  if (!isNode(value)) return value;
  return value.type === 'array' ? value.items : value.type === 'object' ? value.fields : undefined;
}

function rewriteNamed(name: string, value: Value, rewrite: Rewrite): Value {
  return rewrite.hides?.(name, value) ? { ...HIDDEN } : rewriteInside(name, value, rewrite);
}

function rewriteBytes(node: BinaryNode, rewrite: Rewrite): Value {
  if (node.hex && rewrite.hidesBytes?.(node.hex, node.cut !== undefined)) return { type: 'redacted', reason: 'copy' };
  return node.text === undefined ? node : { ...node, text: rewriteText(node.text, rewrite.text) };
}

export function rewriteText(text: Text, mask: Rewrite['text']): Text {
  if (typeof text === 'string') return mask(text);
  const parts = text.parts.flatMap((part, at): TextNode['parts'] => {
    if (typeof part !== 'string') return [part];
    const next = text.parts[at + 1];
    const masked = mask(part, typeof next === 'object' && next.type === 'cut');
    return typeof masked === 'string' ? [masked] : masked.parts;
  });
  return { type: 'text', parts };
}

/** The strings and numbers in a rendered value, without the names of its fields. */
export function leavesOf(value: Value): string[] {
  const leaves = typeof value === 'number' ? [`${value}`] : [];
  rewriteValue(value, {
    text: (text) => leaves[leaves.push(text) - 1] as string,
    code: (line) => line,
    name: (name) => name,
    hides: (_, inner) => typeof inner === 'number' && leaves.push(`${inner}`) > 0,
  });
  return leaves;
}
