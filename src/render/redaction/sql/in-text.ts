import type { Range, SecretFindings } from '../findings.js';
import type { SecretNames } from '../names.js';
import { type KnownLists, listAfter, type PrintedRow } from './printed-lists.js';
import { isSecretValue, literalValue, readStatement, type Statement } from './statement.js';
import type { SqlToken } from './tokens.js';

/** The start of a statement, or of a part of one that can hold a secret. */
const START =
  /(?:\b|(?<=\\[nrt]))(?:(?:insert|replace|merge|upsert)\s+(?:\w+\s+){0,3}into\s|insert\s+\S{1,200}\s*\(|select\s|update\s+(?:\S{1,200}\s+){1,4}set\s|delete\s+from\s|(?:create|alter)\s+(?:\w+\s+){0,3}(?:user|role|login|server|link|key|credential|secret|subscription)\s|grant\s|copy\s+\S{1,200}\s+(?:from|to)\s|(?:where|set|exec|execute\s+\S{1,200}|exec\s+\S{1,200}|pragma|declare)\s+\S{1,200}\s*(?:=|in\s*\(|like\s|n?varchar)|set\s+password\s|with\s+\w{1,64}\s*\()|(?:\([^()]{0,2000})?\)\s*values\s*\(/gi;

/** The most values that are checked in one printed list. Any further rows are masked whole. */
const MAX_CHECKED_VALUES = 20_000;

/** Finds the values of secret columns in the statements of a text, and in the lists of values printed after them. */
export function findInSql(text: string, names: SecretNames, findings: SecretFindings, known: KnownLists = []): void {
  START.lastIndex = 0;
  for (let match = START.exec(text); match; match = START.exec(text)) {
    const statement = readStatement(text, match.index, names);
    const { rows = [undefined], end = statement.end } = listAfter(text, statement, known) ?? {};
    for (const offset of statement.harmless) findings.handled.add(offset);
    const checkedRows = Math.ceil(MAX_CHECKED_VALUES / statement.values.length);
    for (const row of rows.slice(0, checkedRows)) findValues(text, statement, row, names, findings);
    if (rows[checkedRows]) findings.spans.push([rows[checkedRows].start, end, 'shape', 'none']);
    START.lastIndex = Math.max(match.index + 1, end);
  }
}

export function isStatement(text: string): boolean {
  START.lastIndex = 0;
  return START.test(text.slice(0, 4096));
}

function findValues(
  text: string,
  { slots, values }: Statement,
  row: PrintedRow | undefined,
  names: SecretNames,
  { spans, handled }: SecretFindings,
): void {
  const rangeOf = (token: SqlToken): Range | undefined => {
    const slot = slots.get(token);
    return slot ? row?.itemAt(slot) : [token.inner, token.inner + token.text.length];
  };
  const meaningOf = (token: SqlToken): unknown => {
    const printed = text.slice(...(rangeOf(token) ?? [0, 0]));
    return token.kind === 'placeholder' && printed !== 'null' ? printed : literalValue(token);
  };
  for (const value of values) {
    const range = rangeOf(value.token);
    if (!range || !isSecretValue(value, meaningOf, names)) continue;
    spans.push([...range, 'name', value.column || value.namedBy ? 'value' : 'none']);
    handled.add(value.token.start);
  }
}
