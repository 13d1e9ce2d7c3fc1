import { isObject } from '../../record/checks/schema.js';
import { addField, type ErrorNode, type Fields, type Value } from '../../record/value.js';
import { parseJavaStack } from '../ibm/java-stack.js';
import { stackLines } from './json-traces.js';
import { parseNodeError, setField } from './node-error.js';
import type { Trace } from './trace.js';

const MAX_DEPTH = 8;
const MAX_ITEMS = 100;

/** Fields that only repeat what is in the stack. */
const IN_STACK = /^(?:name|type|message|stack|errorType|errorMessage)$/;

/** Converts a trace to the error of an incident record. Paths below `root` are made relative to it. */
export function errorOf(
  { language, lines, fields = {} }: Pick<Trace, 'language' | 'lines' | 'fields'>,
  root: string,
  depth = 0,
): ErrorNode {
  if (language === 'java') return parseJavaStack(inJvmLayout(lines), 'Throwable');
  // A message can contain frames, as that of a failed child process does.
  const message = typeof fields.message === 'string' ? fields.message.trimEnd() : '';
  const isMultiline = message.includes('\n') && lines.join('\n').includes(`: ${message}`);
  const error = parseNodeError(lines, root, 0, isMultiline ? message.split('\n').length : 1);
  // A class that sets no `name` is `Error` in its stack. pino gives the class as `type`.
  const type = typeof fields.type === 'string' && fields.type !== 'Object' ? fields.type : '';
  if (error.name === 'Error' && fields.name === undefined && /^[A-Z][\w$]*[a-z]\w*$/.test(type)) error.name = type;
  for (const [name, value] of Object.entries(fields))
    if (value !== undefined && !IN_STACK.test(name)) setField(error, name, valueOfJson(value, root, depth + 1));
  return error;
}

export function valueOfJson(json: unknown, root: string, depth = 0): Value {
  if (typeof json !== 'object' || json === null) return json as Value;
  if (depth >= MAX_DEPTH) return { type: 'cut', reason: 'depth' };
  const cut = (size: number) =>
    size > MAX_ITEMS ? ({ type: 'cut', reason: 'length', omitted: size - MAX_ITEMS } as const) : undefined;
  if (!isObject(json)) {
    const list = json as unknown[];
    const items = list.slice(0, MAX_ITEMS).map((item) => valueOfJson(item, root, depth + 1));
    return { type: 'array', size: list.length, items, cut: cut(list.length) };
  }
  const lines = stackLines(json.stack, json, 'stack');
  if (lines) return errorOf({ language: 'node', lines, fields: json }, root, depth);
  const fields: Fields = {};
  const entries = Object.entries(json);
  for (const [name, value] of entries.slice(0, MAX_ITEMS)) addField(fields, name, valueOfJson(value, root, depth + 1));
  return { type: 'object', fields, cut: cut(entries.length) };
}

/** Restores the JVM's indentation. An indented `Caused by` belongs to a suppressed exception, and stays indented. */
function inJvmLayout(lines: readonly string[]): string[] {
  const indentOf = (line: string): number => line.replaceAll('\t', '    ').search(/\S/);
  const frameIndent = indentOf(lines.find((line) => /^\s*at /.test(line)) ?? '');
  let hasSuppressed = false;
  return lines.map((line) => {
    const text = line.trim();
    hasSuppressed ||= text.startsWith('Suppressed:');
    if (/^(?:at |\.\.\. ?\d|Suppressed:)/.test(text)) return `\t${text.replace(/ common frames? omitted$/, ' more')}`;
    if (!/^(?:Caused by:|---- Begin)/.test(text)) return line;
    return hasSuppressed && frameIndent > 1 && indentOf(line) >= frameIndent ? `\t${text}` : text;
  });
}
