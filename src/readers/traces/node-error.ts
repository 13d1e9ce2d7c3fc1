import { parseFrames } from '../../record/stacks/node-frames.js';
import { addField, type ErrorNode, type Fields, isErrorNode, type Value } from '../../record/value.js';
import { bracketsOpened, certainHeading, FRAMELESS, frameIn, JSON_FIELD, possibleHeading } from './grammar.js';

const MAX_DEPTH = 20;
const CAUSED_BY = /^\s*caused by: ?/i;
const ELIDED_FRAMES = /^\.\.\. (\d+) lines? matching cause stack trace/;
const PROPERTY = /^(\[[^\]]+\]|'[^']*'|"[^"]*"|[\w$]+): ?(.*)$/s;

/**
 * Parses an error as Node.js prints it: its stack, and the properties and causes that `util.inspect` adds. The first
 * `messageLines` lines are never taken for frames.
 */
export function parseNodeError(lines: readonly string[], root: string, depth = 0, messageLines = 1): ErrorNode {
  const texts = lines.map((line) => line.trim());
  const frameless = depth < MAX_DEPTH ? framelessIn(texts[0] ?? '') : undefined;
  if (frameless !== undefined) {
    const error = errorInStack([frameless], root, depth);
    addProperties(error, texts.slice(1, -1), root, depth);
    return error;
  }
  const frames = indexIn(texts, messageLines, isFrame);
  const end = indexIn(texts, frames, (line) => JSON_FIELD.test(line) || (isFrame(line) && line.endsWith(' {')));
  const isInspected = texts[end]?.startsWith('at ') === true;
  const stack = isInspected ? [...lines.slice(0, end), (texts[end] as string).slice(0, -2)] : lines.slice(0, end);
  const error = errorInStack(stack, root, depth, messageLines);
  const properties = isInspected
    ? texts.slice(end + 1, texts.at(-1)?.startsWith('}') ? -1 : undefined)
    : texts.slice(end);
  if (depth < MAX_DEPTH) addProperties(error, properties, root, depth);
  restoreElidedFrames(error, texts.slice(frames, end));
  return error;
}

/** Loggers and libraries append the stacks of its causes to an error's own. */
function errorInStack(lines: readonly string[], root: string, depth: number, messageLines = 1): ErrorNode {
  const texts = lines.map((line) => line.trim());
  const [first = ''] = texts;
  const heading = certainHeading(first, 'node') ?? possibleHeading(first, 'node');
  const start = indexIn(texts, messageLines, (line) => isFrame(line) || CAUSED_BY.test(line));
  const end = indexIn(texts, start, (line) => depth < MAX_DEPTH && CAUSED_BY.test(line));
  const text = texts.slice(start, end).filter((line) => !ELIDED_FRAMES.test(line));
  const { frames, after } = parseFrames(text.join('\n').replace(/,$/gm, ''), root);
  const cause = texts[end]?.replace(CAUSED_BY, '');
  return {
    type: 'error',
    name: heading?.name ?? 'Error',
    message: [heading?.message ?? first, ...lines.slice(1, start)].join('\n').trim(),
    code: heading?.code,
    frames,
    stackText: after || undefined,
    fields: {},
    cause: cause === undefined ? undefined : errorInStack([cause, ...lines.slice(end + 1)], root, depth + 1),
  };
}

function framelessIn(line: string): string | undefined {
  const match = line.startsWith('[') ? FRAMELESS.exec(line) : null;
  return match?.index === 0 ? match[1] : undefined;
}

function isFrame(line: string): boolean {
  return line.startsWith('at ') && frameIn(line) !== undefined;
}

/** The index of the first line at or after `from` that passes the test, or else the number of lines. */
function indexIn(lines: readonly string[], from: number, test: (line: string) => boolean): number {
  const index = lines.findIndex((line, at) => at >= from && test(line));
  return index < 0 ? lines.length : index;
}

/** Sets a field as a captured error has it: `cause`, `errors` and `code` are not kept under `fields`. */
export function setField(error: ErrorNode, name: string, value: Value): void {
  const isList = typeof value === 'object' && value?.type === 'array';
  if (name === 'cause') error.cause = isErrorNode(value) ? value : (error.cause ?? value);
  else if (isList && /^(?:errors|aggregateErrors)$/.test(name) && value.items.some(isErrorNode))
    error.errors = value.items;
  else if (name === 'code' && typeof value === 'string' && /^[\w.:/-]{1,64}$/.test(value)) error.code = value;
  else addField(error.fields, name, value);
}

function addProperties(error: ErrorNode, lines: readonly string[], root: string, depth: number): void {
  for (const [name, value] of Object.entries(fieldsIn(lines, root, depth))) setField(error, name, value);
}

function fieldsIn(lines: readonly string[], root: string, depth: number): Fields {
  const fields: Fields = {};
  for (const [first = '', ...more] of itemsIn(lines)) {
    const [, name = '…', value = first] = PROPERTY.exec(first) ?? [];
    addField(fields, name.replace(/^['"[]|['"\]]$/g, ''), valueIn([value, ...more], root, depth + 1));
  }
  return fields;
}

/** An item ends at a comma outside all brackets. */
function itemsIn(lines: readonly string[]): string[][] {
  const items: string[][] = [];
  let [open, isOver] = [0, true];
  for (const line of lines) {
    if (isOver) items.push([]);
    open += bracketsOpened(line);
    isOver = open <= 0 && (line.endsWith(',') || JSON_FIELD.test(line));
    items.at(-1)?.push(isOver ? line.replace(/,$/, '') : line);
  }
  return items;
}

function valueIn(lines: readonly string[], root: string, depth: number): Value {
  const [first = ''] = lines;
  const inner = lines.slice(1, -1);
  const isNested = lines.length > 1 && depth < MAX_DEPTH;
  if (framelessIn(first) !== undefined && depth < MAX_DEPTH) return parseNodeError(lines, root, depth);
  const frame = lines.findIndex((line) => line.startsWith('at '));
  const opensValue = (line: string): boolean => /[[{]$/.test(line) && !certainHeading(line, 'node');
  if (isNested && frame > 0 && !lines.slice(0, frame).some(opensValue)) return parseNodeError(lines, root, depth);
  if (isNested && first.endsWith('{'))
    return { type: 'object', class: first.slice(0, -1).trim() || undefined, fields: fieldsIn(inner, root, depth) };
  if (isNested && first.endsWith('[')) {
    const items = itemsIn(inner).map((item) => valueIn(item, root, depth + 1));
    return { type: 'array', size: items.length, items };
  }
  const text = lines.join(' ');
  const quoted = /^(['"`])(.*)\1$/s.exec(text);
  if (quoted) return (quoted[2] as string).replace(/['"`] \+ ['"`]/g, '').replaceAll('\\n', '\n');
  if (/^(?:-?\d{1,15}(?:\.\d+)?|true|false|null)$/.test(text) && !/^-?0\d/.test(text)) return JSON.parse(text);
  return { type: 'literal', text };
}

/** Node.js omits the frames that an error shares with its cause. The key may come from one, so they are restored. */
function restoreElidedFrames(error: ErrorNode, stack: readonly string[]): void {
  const at = stack.findIndex((line) => ELIDED_FRAMES.test(line));
  const [last, shared] = [error.frames[at - 1], isErrorNode(error.cause) ? error.cause.frames : []];
  const from = shared.findIndex(
    ({ file, line, column }) => file === last?.file && line === last?.line && column === last?.column,
  );
  const count = Number(ELIDED_FRAMES.exec(stack[at] ?? '')?.[1]);
  if (at > 0 && from >= 0) error.frames.splice(at, 0, ...shared.slice(from + 1, from + 1 + count));
}
