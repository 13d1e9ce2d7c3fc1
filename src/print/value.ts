import {
  type CutNode,
  type ErrorNode,
  type Fields,
  type Frame,
  isNode,
  type RedactedNode,
  type ScalarNode,
  type Text,
  type UnreadNode,
  type Value,
  type ValueNode,
} from '../record/value.js';
import { counted, grouped, type Style, visible, visibleLines } from './text.js';

/** One line of a tree, with any further lines of its own text and the branches under it. */
export interface Branch {
  line: string;
  more?: string[];
  children?: Branch[];
}

export function printTree(branches: readonly Branch[], style: Style, prefix = '', lines: string[] = []): string[] {
  branches.forEach(({ line, more = [], children = [] }, index) => {
    const isLast = index === branches.length - 1;
    const below = prefix + (isLast ? '   ' : '│  ');
    lines.push(style.dim(prefix + (isLast ? '└─ ' : '├─ ')) + line);
    for (const text of more) lines.push(style.dim(below + (children.length > 0 ? '│ ' : '  ')) + text);
    printTree(children, style, below, lines);
  });
  return lines;
}

export function printValue(value: Value, style: Style, label = ''): string[] {
  const { line, more = [], children = [] } = branchOf(value, style, label);
  return [line, ...more.map((text) => `  ${text}`)].concat(printTree(children, style));
}

export function branchOf(value: Value, style: Style, label = ''): Branch {
  const branch = unlabelled(value, style);
  return label ? { ...branch, line: `${label}: ${branch.line}` } : branch;
}

export function fieldBranches(fields: Fields, cut: CutNode | undefined, style: Style): Branch[] {
  const branches = Object.entries(fields).map(([name, value]) => branchOf(value, style, visible(name) || '""'));
  return withCut(branches, cut, style);
}

/** A text's lines, with its masks and cuts in brackets. */
export function textLines(text: Text, style: Style, paint = (line: string): string => line): string[] {
  const lines = [''];
  for (const part of typeof text === 'string' ? [text] : text.parts) {
    const [first = '', ...rest] = typeof part === 'string' ? visibleLines(part).map(paint) : [mark(part, style)];
    lines[lines.length - 1] += first;
    for (const line of rest) lines.push(line);
  }
  return lines;
}

export function errorHeading({ name, code, message }: ErrorNode, style: Style): string[] {
  const [first = '', ...rest] = textLines(message, style, style.bold);
  while (rest.at(-1) === '') rest.pop();
  const title = style.bold(style.red(visible(code ? `${name}[${code}]` : name)));
  return [first ? `${title}: ${first}` : title, ...rest];
}

/** `at Orders.place (src/orders.js:12:5)` */
export function frameText({ function: name, file, line, column, async }: Frame): string {
  const place = [file, line, column].filter((part) => part !== undefined).join(':');
  return visible(`at ${async ? 'async ' : ''}${name && place ? `${name} (${place})` : (name ?? place)}`);
}

function unlabelled(value: Value, style: Style): Branch {
  if (typeof value === 'string') return quoted(value, style);
  if (!isNode(value)) return { line: style.yellow(String(value)) };
  if (!Object.hasOwn(PRINTERS, value.type)) return { line: style.dim(`[${visible(value.type)}]`) };
  return (PRINTERS[value.type] as Printer<ValueNode>)(value, style);
}

type Printer<Node> = (node: Node, style: Style) => Branch;

function scalar(format: (text: string) => string): Printer<ScalarNode> {
  return ({ text = '' }, style) => {
    const [first = '', ...more] = textLines(text, style);
    return { line: style.cyan(format(first)), more };
  };
}

const list: Printer<ValueNode & { type: 'array' | 'set' }> = ({ type, class: name, size, items, cut }, style) => ({
  line: `${visible(name ?? (type === 'array' ? 'Array' : 'Set'))}(${grouped(size)})`,
  children: withCut(
    items.map((item, index) => branchOf(item, style, String(index))),
    cut,
    style,
  ),
});

const PRINTERS: { [Type in ValueNode['type']]: Printer<ValueNode & { type: Type }> } = {
  undefined: scalar(() => 'undefined'),
  number: scalar((text) => text),
  bigint: scalar((text) => `${text}n`),
  symbol: scalar((text) => `Symbol(${text})`),
  function: scalar((text) => `Function ${text || '(anonymous)'}`),
  date: scalar((text) => `Date(${text})`),
  regexp: scalar((text) => `RegExp(${text})`),
  url: scalar((text) => `URL(${text})`),
  literal: (node, style) => scalar((text) => (node.class ? `${visible(node.class)}(${text})` : text))(node, style),
  text: quoted,
  binary: ({ class: name, size, text, hex = '', cut }, style) => {
    const content = text === undefined ? { line: visible(hex).replace(/..(?!$)/g, '$& ') } : quoted(text, style);
    return {
      ...content,
      line: `${visible(name)}(${grouped(size)}) ${content.line}${cut ? ` ${mark(cut, style)}` : ''}`,
    };
  },
  object: ({ class: name = 'Object', fields, cut }, style) => {
    const children = fieldBranches(fields, cut, style);
    return { line: visible(name) + (children.length > 0 ? '' : ' {}'), children };
  },
  array: list,
  set: list,
  map: ({ class: name = 'Map', size, entries, cut }, style) => ({
    line: `${visible(name)}(${grouped(size)})`,
    children: withCut(
      entries.map(([key, value]) => entryBranch(key, value, style)),
      cut,
      style,
    ),
  }),
  error: (error, style) => {
    const [line = '', ...more] = errorHeading(error, style);
    const linked = [
      ...(error.cause === undefined ? [] : [branchOf(error.cause, style, 'cause')]),
      ...(error.errors ?? []).map((inner, index) => branchOf(inner, style, `errors[${index}]`)),
    ];
    return {
      line,
      more: [...more, ...briefStack(error.frames, style)],
      children: [...linked, ...fieldBranches(error.fields, error.cut, style)],
    };
  },
  cut: (cut, style) => {
    const name =
      cut.class === undefined ? '' : visible(cut.class) + (cut.size === undefined ? ' ' : `(${grouped(cut.size)}) `);
    return { line: name + mark(cut, style) };
  },
  redacted: (node, style) => ({ line: mark(node, style) }),
  unread: ({ reason }, style) => ({ line: style.dim(`[${reasonText(UNREAD, reason)}]`) }),
  cycle: ({ class: name = 'Object' }, style) => ({ line: style.dim(`[cycle: back to ${visible(name)}]`) }),
};

/** Shortens the stack of an error inside a value to its top and non-library frames: a validator can gather many. */
function briefStack(frames: readonly Frame[], style: Style): string[] {
  const significant = frames.filter((frame, at) => at === 0 || !(frame.package || frame.file?.startsWith('node:')));
  const others = frames.length - significant.length;
  const line = (frame: Frame): string => (frame.app ? frameText(frame) : style.dim(frameText(frame)));
  return others < 3 ? frames.map(line) : [...significant.map(line), style.dim(`(and ${others} frames of libraries)`)];
}

const UNREAD: Record<UnreadNode['reason'], string> = {
  getter: 'getter, not run',
  proxy: 'proxy, not opened',
  threw: 'unreadable',
};

const CUT: Record<CutNode['reason'], string> = {
  depth: 'too deep',
  nested: 'nested collection',
  length: 'too long',
  budget: 'over budget',
};

function mark(node: CutNode | RedactedNode, style: Style): string {
  if (node.type === 'redacted') return style.yellow(node.reason === 'omitted' ? '[omitted]' : '[redacted]');
  const missing = node.omitted ? `, ${counted(node.omitted, 'more', 'more')}` : '';
  return style.dim(`[cut: ${reasonText(CUT, node.reason)}${missing}]`);
}

function reasonText(names: Record<string, string>, reason: string): string {
  return Object.hasOwn(names, reason) ? (names[reason] as string) : visible(reason);
}

function quoted(text: Text, style: Style): Branch {
  const lines = textLines(text, style, style.green);
  lines[0] = style.green('"') + lines[0];
  lines[lines.length - 1] += style.green('"');
  return { line: lines[0] as string, more: lines.slice(1) };
}

function entryBranch(key: Value, value: Value, style: Style): Branch {
  const { line, more, children } = unlabelled(key, style);
  if (more?.length || children?.length) {
    return { line: 'entry', children: [branchOf(key, style, 'key'), branchOf(value, style, 'value')] };
  }
  const branch = unlabelled(value, style);
  return { ...branch, line: `${line} => ${branch.line}` };
}

function withCut(branches: Branch[], cut: CutNode | undefined, style: Style): Branch[] {
  return cut ? [...branches, { line: mark(cut, style) }] : branches;
}
