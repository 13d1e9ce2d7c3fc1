import { joinedItems, type Range } from '../findings.js';
import type { Slot, Statement } from './statement.js';

/** The lists of bound values that the incident is known to hold, each item as `join` prints it. */
export type KnownLists = readonly (readonly string[])[];

/** The bound values of one execution of a statement, as positions in a text. */
export interface PrintedRow {
  start: number;
  itemAt(slot: Slot): Range | undefined;
}

export interface PrintedList {
  rows: PrintedRow[];
  end: number;
}

const SIGN = /\\"(?:(?!\\").)*(?:\\")?|"(?:[^"\\]|\\.)*"?|'(?:[^'\\]|\\.)*'?|[[\]{},]/gs;
const KEY = /^(?:\\?["'])?[$:@]?(\w{1,64})(?:\\?["'])?:\s*/;

/** Reads the bound values that a library has printed after their statement. */
export function listAfter(text: string, { listAt, count }: Statement, known: KnownLists): PrintedList | undefined {
  if (listAt === undefined) return undefined;
  const one = (end: number, itemAt: (index: number) => Range | undefined): PrintedList => ({
    rows: [{ start: listAt, itemAt: ({ index }) => (index < 0 ? undefined : itemAt(index)) }],
    end,
  });
  // Drizzle joins the values with commas, which the values may hold too.
  const isJoined = /(?:\n|\\n)params: $/.test(text.slice(Math.max(0, listAt - 10), listAt));
  const exact = isJoined && known.find((items) => items.length === count && isPrintedAt(text, listAt, items));
  if (exact) {
    let at = listAt;
    const ranges = exact.map((item): Range => {
      at += item.length + 1;
      return [at - item.length - 1, Math.min(text.length, at - 1)];
    });
    return one(at, (index) => ranges[index]);
  }
  const opening = (isJoined ? /^\\?["']?\[/ : /^\\?["']?[[{]/).exec(text.slice(listAt, listAt + 3));
  if (opening) return bracketedList(text, listAt + opening[0].length - 1, count);
  const stop = isJoined ? /(?:\n|\\n) +at |\nFailed query: |$/g : /\n|$/g;
  stop.lastIndex = listAt;
  const end = stop.exec(text)?.index ?? text.length;
  if (isJoined) return one(end, joinedItems(text, [listAt, end], ',', count));
  // Sequelize logs the values after a semicolon, with no brackets.
  const { items } = itemsIn(text.slice(0, end), listAt);
  return one(end, (index) => items[index] && unquoted(text, items[index]));
}

/** A list or an object as JSON or `util.inspect` prints it, or a list of either, one for each row of a batch. */
export function bracketedList(text: string, open: number, count: number): PrintedList {
  const { items, end } = itemsIn(text, open + 1);
  const whole = rowOf(text, open, items);
  const starts = items.map(([start]) => start);
  if (text[open] === '{' || !starts.every((start) => /[[{]/.test(text[start] ?? ''))) return { rows: [whole], end };
  const rows = starts.map((start) => rowOf(text, start, itemsIn(text, start + 1).items));
  // With as many rows as placeholders, each row may instead be an array bound to one placeholder. Try both.
  return { rows: items.length === count ? [whole, ...rows] : rows, end };
}

function rowOf(text: string, start: number, items: readonly Range[]): PrintedRow {
  const named = new Map<string, Range>();
  for (const [from, to] of text[start] === '{' ? items : []) {
    const [lead = '', name = ''] = KEY.exec(text.slice(from, to)) ?? [];
    named.set(name, [from + lead.length, to]);
  }
  const itemAt = ({ name, index }: Slot): Range | undefined => {
    const item = text[start] === '{' ? (named.get(name) ?? named.get(`${index + 1}`)) : items[index];
    return item && unquoted(text, item);
  };
  return { start, itemAt };
}

/** The items from just inside a bracket to the closing bracket, or to the end of the text. */
function itemsIn(text: string, inside: number): { items: Range[]; end: number } {
  const items: Range[] = [];
  let from = inside;
  const addUpTo = (to: number): void => {
    const item = text.slice(from, to);
    items.push([to - item.trimStart().length, from + item.trimEnd().length]);
    from = to + 1;
  };
  let depth = 1;
  SIGN.lastIndex = inside;
  for (let match = SIGN.exec(text); match; match = SIGN.exec(text)) {
    const [sign] = match;
    if (sign === '[' || sign === '{') depth++;
    else if (sign === ']' || sign === '}') depth--;
    if (depth === 0 || (depth === 1 && sign === ',')) addUpTo(match.index);
    if (depth === 0) return { items, end: from };
  }
  addUpTo(text.length);
  return { items, end: text.length };
}

function unquoted(text: string, [start, end]: Range): Range {
  const item = text.slice(start, end);
  return [start + (/^\\?["']/.exec(item)?.[0].length ?? 0), end - (/\\?["']$/.exec(item.slice(-2))?.[0].length ?? 0)];
}

/** Whether the joined items stand in the text at `from`. The text may end before the list does. */
function isPrintedAt(text: string, from: number, items: readonly string[]): boolean {
  let at = from;
  return items.every((item) => {
    const start = at;
    at += item.length + 1;
    return text.startsWith(item.slice(0, Math.max(0, text.length - start)), start);
  });
}
