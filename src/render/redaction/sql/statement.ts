import type { SecretNames } from '../names.js';
import { type ColumnValue, secretValues } from './columns.js';
import { type Columns, isName, layoutOf } from './rows.js';
import { type SqlToken, type SqlTokens, tokenise } from './tokens.js';

/** Where the value of a placeholder is: at an index of a list, or under a name in an object. */
export interface Slot {
  index: number;
  name: string;
}

/** Where the secrets are in one SQL statement, or in several consecutive ones. */
export interface Statement extends Pick<SqlTokens, 'end' | 'listAt'> {
  values: ColumnValue[];
  bulk: Map<SqlToken, Columns>;
  slots: Map<SqlToken, Slot>;
  /** How many bound values the statement takes. */
  count: number;
  /** The offsets of SQL that follows a secret name but is not a secret, such as a placeholder. */
  harmless: number[];
}

const BEFORE_COLUMN = /^(?:set|where|and|or|not|on|when|update|having|[,.(])$/;

/** Reads SQL from `from` to the end of the text, or to a list of its bound values. */
export function readStatement(text: string, from: number, names: SecretNames): Statement {
  const [first, second] = readingsOf(text, from).map((reading): Statement => {
    const { tokens, end, listAt } = reading;
    const layout = layoutOf(tokens);
    const slots = slotsOf(tokens);
    let count = 0;
    for (const { index } of slots.values()) count = Math.max(count, index + 1);
    const harmless = [...harmlessOperands(tokens, names), ...[...layout.listed].map(({ inner }) => inner)];
    return { values: secretValues(tokens, layout, names), bulk: layout.bulk, slots, count, harmless, end, listAt };
  }) as [Statement, Statement?];
  if (!second) return first;
  return { ...first, values: [...first.values, ...second.values], slots: new Map([...first.slots, ...second.slots]) };
}

/** Whether a value of the statement is secret. `meaningOf` returns what a literal or a placeholder stands for. */
export function isSecretValue(
  { token, column, namedBy }: ColumnValue,
  meaningOf: (token: SqlToken) => unknown,
  names: SecretNames,
): boolean {
  const value = meaningOf(token);
  const name = column ?? (namedBy && meaningOf(namedBy));
  if (typeof name === 'string') return names.hides(name, value);
  return !namedBy && value !== '' && (typeof value === 'string' || ArrayBuffer.isView(value));
}

export function literalValue({ kind, text }: SqlToken): unknown {
  return kind === 'placeholder' ? undefined : kind === 'number' && /^\d{1,15}$/.test(text) ? Number(text) : text;
}

/** Whether `\'` ends a literal depends on the server. Returns both readings, unless one has a syntax error first. */
function readingsOf(text: string, from: number): SqlTokens[] {
  const standard = tokenise(text, from, false);
  if (!standard.tokens.some((token) => token.kind !== 'sign' && /\\['"]?$|\\''/.test(token.text))) return [standard];
  // Stop where the first reading did, so that a text of many statements is not read to its end for each of them.
  const escaping = tokenise(text.slice(0, standard.end), from, true);
  Object.assign(escaping, { listAt: escaping.listAt ?? standard.listAt });
  const isWorse = (one: SqlTokens, other: SqlTokens): boolean =>
    one.badQuoteAt < Math.min(other.badQuoteAt, other.unclosedAt);
  return isWorse(standard, escaping) ? [escaping] : isWorse(escaping, standard) ? [standard] : [escaping, standard];
}

/** Numbered placeholders count from 1, unless one is numbered 0. Other placeholders count in order of appearance. */
function slotsOf(tokens: readonly SqlToken[]): Map<SqlToken, Slot> {
  const all = tokens.filter(({ kind }) => kind === 'placeholder');
  const numberOf = ({ text }: SqlToken): number => Number(/^(?:[?$:@]|@[Pp])(\d+)$/.exec(text)?.[1] ?? Number.NaN);
  const numbered = all.filter((token) => !Number.isNaN(numberOf(token)));
  const marks = all.filter(({ text }) => /^(?:\?\??|%s)$/.test(text));
  const base = numbered.some((token) => numberOf(token) === 0) ? 0 : 1;
  const order = new Map<string, number>();
  const slotOf = (token: SqlToken, at: number): Slot => {
    const name = token.text.slice(1).replace(/^\((\w+)\)s$/, '$1');
    if (numbered.length > 0) return { name, index: numberOf(token) - base };
    if (!order.has(name)) order.set(name, order.size);
    return { name, index: marks.length > 0 ? at : (order.get(name) as number) };
  };
  const slots = new Map(
    [numbered, marks, all].find((some) => some.length > 0)?.map((one, at) => [one, slotOf(one, at)]),
  );
  for (const token of all) if (!slots.has(token)) slots.set(token, { name: token.text.slice(1), index: -1 });
  return slots;
}

/** In `set password = $1`, `= excluded.password` or `= crypt(…)`, what follows the name is not its value. */
function harmlessOperands(tokens: readonly SqlToken[], names: SecretNames): number[] {
  const offsets: number[] = [];
  let isInClause = false;
  tokens.forEach((token, at) => {
    isInClause ||= /^(?:set|where|on|update)$/.test(token.key);
    if (!isInClause || tokens[at - 1]?.key !== '=' || !BEFORE_COLUMN.test(tokens[at - 3]?.key ?? '')) return;
    const isColumn = /^\w+$/.test(token.text) && !/\d/.test(token.text) && names.secrecyOf(token.text) === 'secret';
    const isReference = isName(token) && (/^[.(]$/.test(tokens[at + 1]?.key ?? '') || isColumn);
    // Where columns have no quotes, "x" may well be a string.
    const isString = token.key === '"' && tokens[at - 2]?.key !== '"' && tokens[at + 1]?.key !== '.';
    if (token.kind === 'placeholder' || (isReference && !isString) || /^(?:\(|case|default|null)$/.test(token.key))
      offsets.push(token.start);
  });
  return offsets;
}
