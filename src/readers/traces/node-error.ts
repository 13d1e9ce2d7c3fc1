import { parseFrames } from '../../record/node-frames.js';
import { addField, type ErrorNode, type Fields, isErrorNode, type Value } from '../../record/value.js';
import { frameIn, possibleHeading, sureHeading } from './grammar.js';

const MAX_DEPTH = 20;
const CAUSED_BY = /^\s*caused by: ?/i;
const MATCHING = /^\.\.\. (\d+) lines? matching cause stack trace/;
const PROPERTY = /^(\[[^\]]+\]|'[^']*'|"[^"]*"|[\w$]+): ?(.*)$/s;

/** Reads an error as Node.js prints it: its stack, and from `util.inspect` its properties and causes. */
export function nodeError(lines: readonly string[], root: string, depth = 0): ErrorNode {
  const bare = lines.map((line) => line.trim());
  const [first = ''] = bare;
  const heading = sureHeading(first, 'node') ?? possibleHeading(first, 'node');
  const isFrame = (line: string): boolean => line.startsWith('at ') || MATCHING.test(line);
  const until = (from: number, test: (line: string) => boolean): number => {
    const index = bare.findIndex((line, at) => at >= from && test(line));
    return index < 0 ? bare.length : index;
  };
  const start = until(1, (line) => (line.startsWith('at ') && frameIn(line) !== undefined) || CAUSED_BY.test(line));
  const end = until(start, (line) => !isFrame(line));
  const stack = bare.slice(start, end).map((line) => line.replace(/(?: \{|,)$/, ''));
  const error: ErrorNode = {
    type: 'error',
    name: heading?.name ?? 'Error',
    message: [heading?.message ?? first, ...lines.slice(1, start)].join('\n').trim(),
    code: heading?.code,
    frames: parseFrames(stack.filter((line) => !MATCHING.test(line)).join('\n'), root).frames,
    fields: {},
  };

  const opening = until(Math.max(1, end - 1), (line) => CAUSED_BY.test(line) || /^at .* \{$/.test(line));
  const isCause = CAUSED_BY.test(bare[opening] ?? '');
  const rest = bare.slice(end, isCause ? opening : opening + 1);
  if (rest.every((line) => PROPERTY.test(line))) addProperties(error, rest, root, depth);
  else error.stackText = rest.join('\n').replace(/ \{$/, '').trim() || undefined;
  if (depth >= MAX_DEPTH) return error;
  if (isCause)
    error.cause = nodeError(
      [(bare[opening] as string).replace(CAUSED_BY, ''), ...lines.slice(opening + 1)],
      root,
      depth + 1,
    );
  else
    addProperties(
      error,
      bare.slice(
        opening + 1,
        bare.findLastIndex((line) => line.startsWith('}')),
      ),
      root,
      depth,
    );
  restoreMatching(error, stack);
  return error;
}

/** Puts a field where a captured error has it. */
export function setField(error: ErrorNode, name: string, value: Value): void {
  const isList = typeof value === 'object' && value?.type === 'array';
  if (name === 'cause') error.cause ??= value;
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
    open += Number(/[[{]$/.test(line)) - Number(/^[\]}]/.test(line));
    isOver = open <= 0 && (line.endsWith(',') || /^"\w+": ./.test(line));
    items.at(-1)?.push(isOver ? line.replace(/,$/, '') : line);
  }
  return items;
}

function valueIn(lines: readonly string[], root: string, depth: number): Value {
  const [first = ''] = lines;
  const inner = lines.slice(1, -1);
  const isNested = lines.length > 1 && depth < MAX_DEPTH;
  const stackless = /^\[(\w*(?:Error|Exception)\b.*)\]( \{)?$/.exec(first);
  if (stackless && depth < MAX_DEPTH) {
    const error = nodeError([stackless[1] as string], root, depth);
    addProperties(error, inner, root, depth);
    return error;
  }
  const frame = lines.findIndex((line) => line.startsWith('at '));
  if (isNested && frame > 0 && !lines.slice(0, frame).some((line) => /[[{]$/.test(line) && !sureHeading(line, 'node')))
    return nodeError(lines, root, depth);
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

/** Frames that an error shares with its cause are printed only with the cause, and one of them may be the key. */
function restoreMatching(error: ErrorNode, stack: readonly string[]): void {
  const at = stack.findIndex((line) => MATCHING.test(line));
  const [last, shared] = [error.frames[at - 1], isErrorNode(error.cause) ? error.cause.frames : []];
  const from = shared.findIndex(
    ({ file, line, column }) => file === last?.file && line === last?.line && column === last?.column,
  );
  if (at > 0 && from >= 0)
    error.frames.splice(at, 0, ...shared.slice(from + 1, from + 1 + Number(MATCHING.exec(stack[at] as string)?.[1])));
}
