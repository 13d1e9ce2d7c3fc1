import { type Findings, joinedItems, type Range } from '../findings.js';
import type { SecretNames } from '../names.js';
import { isSecretValue, literalValue, readStatement, type Statement } from './statement.js';
import type { Token } from './tokens.js';

/** The start of a statement, or of a part of one that can hold a secret. */
const START =
  /(?:\b|(?<=\\[nrt]))(?:(?:insert|replace|merge|upsert)\s+(?:\w+\s+){0,3}into\s|insert\s+\S{1,200}\s*\(|select\s|update\s+(?:\S{1,200}\s+){1,4}set\s|delete\s+from\s|(?:create|alter)\s+(?:\w+\s+){0,3}(?:user|role|login|server|link|key|credential|secret|subscription)\s|grant\s|copy\s+\S{1,200}\s+(?:from|to)\s|(?:where|set|exec|execute\s+\S{1,200}|exec\s+\S{1,200}|pragma|declare)\s+\S{1,200}\s*(?:=|in\s*\(|like\s|n?varchar)|set\s+password\s|with\s+\w{1,64}\s*\()|(?:\([^()]{0,2000})?\)\s*values\s*\(/gi;

const LIST_ITEM = /\\"(?:(?!\\").)*(?:\\")?|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|[[\]{},]/gs;

/** The lists of bound values that the incident is known to hold, each item as `join` prints it. */
export type KnownLists = readonly (readonly string[])[];

/** Finds the values of secret columns in the statements of a text, and in the lists of values printed after them. */
export function findInSql(text: string, names: SecretNames, findings: Findings, known: KnownLists = []): void {
  START.lastIndex = 0;
  for (let match = START.exec(text); match; match = START.exec(text)) {
    const statement = readStatement(text, match.index, names);
    const list = listAfter(text, statement, known);
    const rangeOf = (token: Token): Range | undefined =>
      token.kind === 'placeholder'
        ? list?.itemAt(statement.slots.get(token)?.index ?? -1)
        : [token.inner, token.inner + token.text.length];
    const meaningOf = (token: Token): unknown => {
      const [start, end] = rangeOf(token) ?? [0, 0];
      const printed = text.slice(start, end);
      return token.kind === 'placeholder' && printed !== 'null' ? printed : literalValue(token);
    };
    for (const offset of statement.harmless) findings.settled.add(offset);
    for (const value of statement.values) {
      const range = rangeOf(value.token);
      if (!range || !isSecretValue(value, meaningOf, names)) continue;
      findings.spans.push([...range, 'name', value.column || value.namedBy ? 'value' : 'none']);
      findings.settled.add(value.token.start);
    }
    START.lastIndex = Math.max(match.index + 1, list?.end ?? statement.end);
  }
}

export function isStatement(text: string): boolean {
  START.lastIndex = 0;
  return START.test(text.slice(0, 4096));
}

interface PrintedList {
  itemAt(index: number): Range | undefined;
  end: number;
}

function listAfter(text: string, { listAt, count, values }: Statement, known: KnownLists): PrintedList | undefined {
  if (listAt === undefined) return undefined;
  if (text.startsWith('; ', listAt - 2)) return values.length > 0 ? restOfLine(text, listAt) : undefined;
  // Drizzle joins the values with commas, which the values may hold too.
  const isJoined = /(?:\n|\\n)params: $/.test(text.slice(Math.max(0, listAt - 10), listAt));
  const exact = isJoined
    ? known.find((items) => items.length === count && isPrintedAt(text, listAt, items))
    : undefined;
  if (exact) {
    let at = listAt;
    const ranges = exact.map((item): Range => {
      at += item.length + 1;
      return [at - item.length - 1, Math.min(text.length, at - 1)];
    });
    return { itemAt: (index) => ranges[index], end: at };
  }
  if (/^\\?["']?\[/.test(text.slice(listAt, listAt + 3))) return bracketedList(text, text.indexOf('[', listAt));
  const stop = /(?:\n|\\n) +at |\nFailed query: |$/g;
  stop.lastIndex = listAt;
  const end = stop.exec(text)?.index ?? text.length;
  const itemAt = joinedItems(text, [listAt, end], ',', count);
  return { itemAt: (index) => (index < 0 ? undefined : itemAt(index)), end };
}

/** Sequelize logs the values after a semicolon, as the items of a list or as an object. */
function restOfLine(text: string, from: number): PrintedList {
  const stop = text.indexOf('\n', from);
  const end = stop < 0 ? text.length : stop;
  // Keys are blanked, so that what is left is a list with the same offsets.
  const line = text.slice(from, end).replace(/(?<=^\{|,)"\$?\w{1,32}":/g, (key) => ' '.repeat(key.length));
  const shift = line[0] === '{' ? from : from - 1;
  const { itemAt } = bracketedList(line[0] === '{' ? line : `[${line}`, 0);
  return { itemAt: (index) => itemAt(index)?.map((at) => at + shift) as Range | undefined, end };
}

/** The text may end before the list does. */
function isPrintedAt(text: string, from: number, items: readonly string[]): boolean {
  let at = from;
  return items.every((item) => {
    const start = at;
    at += item.length + 1;
    return text.startsWith(item.slice(0, Math.max(0, text.length - start)), start);
  });
}

/** A list as JSON or `util.inspect` prints it. */
export function bracketedList(text: string, open: number): PrintedList {
  const ranges: Range[] = [];
  const add = (from: number, to: number): void => {
    const item = text.slice(from, to);
    const start = from + (/^\s*(?:\\?["'])?/.exec(item)?.[0].length ?? 0);
    const trimmed = item.trimEnd();
    ranges.push([start, from + trimmed.length - (/\\?["']$/.exec(trimmed.slice(-2))?.[0].length ?? 0)]);
  };
  let depth = 0;
  let from = open + 1;
  LIST_ITEM.lastIndex = open;
  for (let match = LIST_ITEM.exec(text); match; match = LIST_ITEM.exec(text)) {
    const [sign] = match;
    if (sign === '[' || sign === '{') depth++;
    else if (sign === ']' || sign === '}') depth--;
    if (depth > 1 || (depth === 1 && sign !== ',')) continue;
    add(from, match.index);
    from = match.index + 1;
    if (depth === 0) return { itemAt: (index) => ranges[index], end: from };
  }
  add(from, text.length);
  return { itemAt: (index) => ranges[index], end: text.length };
}
