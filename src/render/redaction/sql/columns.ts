import type { SecretNames } from '../names.js';
import { type Columns, isName, type Layout } from './rows.js';
import type { SqlToken } from './tokens.js';

/** A literal or placeholder that may be secret, and its column. The column is absent if an INSERT lists none. */
export interface ColumnValue {
  token: SqlToken;
  column?: string | undefined;
  /** In a table of names and values, such as settings, the token that holds this value's name. */
  namedBy?: SqlToken | undefined;
}

/** The inside of a pair of parentheses or of a CASE, and the clause that is being read there. */
interface ClauseScope {
  kind: 'group' | 'call' | 'query' | 'case';
  callee: string;
  cells: Columns | undefined;
  cell: number;
  /** The values in the row's cells so far. */
  row: SqlToken[];
  setting?: SqlToken | undefined;
  /** Where the clause's values start among the pending ones. */
  first: number;
  /** The secret column that the clause mentions. */
  subject?: string | undefined;
  compares: boolean;
}

const COMPARES = /^(?:==?|<=>|<>|[!:]=|=>|~|i?like|in|is|regexp|rlike|glob|default)$/;
const ENDS_CLAUSE =
  /^(?:[,;:]|and|or|where|set|from|on|join|select|values|when|then|else|having|order|group|limit|offset|returning|output|union|using|update|escape)$/;
const FILLERS = /^(?:not|binary|any|all|some|array|distinct|as|row|by|text|varchar|bytea|uuid)$/;
const DEFINES = /^(?:create|alter|grant|copy|attach)$/;
const TAKES_SECRETS = /crypt|^(?:old_)?password$|^hmac$|^pwdcompare$/;
const HIDES_NOTHING = /^(?:gen_salt|count|len|\w*length|typeof)$/;
const NOT_CALLED = /^(?:in|values?|any|all|array|row|and|or|not|where|on|set|as|options|exists|from|using)$/;

/**
 * Finds the values that belong to secret columns. A clause that sets or compares a secret column makes all its values
 * secret, through any function, cast or CASE. A value in a row goes by its position.
 */
export function secretValues(tokens: readonly SqlToken[], layout: Layout, names: SecretNames): ColumnValue[] {
  const found: ColumnValue[] = [];
  /** Values whose clause has not ended. Those of an inner scope move to the clause around it. */
  const pending: SqlToken[] = [];
  const outer: ClauseScope[] = [];
  const newScope = (kind: ClauseScope['kind'], callee = '', cells?: Columns): ClauseScope => ({
    kind,
    callee,
    cells,
    cell: 0,
    row: [],
    first: pending.length,
    compares: false,
  });
  const isSecret = (name: string | undefined): name is string => name !== undefined && names.secrecyOf(name) !== 'none';
  const lists = [...new Set(layout.cells.values())];
  const withSecrets = new Set(lists.filter((cells) => cells.some((name) => names.hides(name, 'text'))));
  let scope = newScope('query');
  let isDefinition = false;
  let quotesNames = false;

  const endClause = (isDropped = false): void => {
    const { cells, subject, compares, first } = scope;
    const cell = cells?.[scope.cell];
    const column = isSecret(cell) ? cell : compares ? subject : undefined;
    const values = cells || compares || isDropped || outer.length === 0 ? pending.splice(first) : [];
    const namedBy = /^val(?:ue)?$|_value$/i.test(cell ?? '') ? scope.setting : undefined;
    if (/(?:key|name)$/i.test(cell ?? '')) scope.setting = values[0];
    if (column || namedBy || cells?.length === 0) for (const token of values) found.push({ token, column, namedBy });
    else if (cells) for (const token of values) scope.row.push(token);
    Object.assign(scope, { first: pending.length, subject: undefined, compares: false });
  };
  const open = (inner: ClauseScope): void => {
    outer.push(scope);
    scope = inner;
  };
  const close = (isCutOff = false): void => {
    const { kind, callee, subject, compares, cells, cell, row } = scope;
    const isHarmless = HIDES_NOTHING.test(callee);
    if (TAKES_SECRETS.test(callee)) Object.assign(scope, { subject: 'password', compares: true });
    endClause(isHarmless);
    // In a row with too many values or too few, any may be the one that was meant for a secret column.
    const isMiscounted = cells && kind === 'group' && !isCutOff && cell + 1 !== cells.length;
    if (isMiscounted && withSecrets.has(cells)) for (const token of row) found.push({ token });
    scope = outer.pop() ?? scope;
    if (!compares && !isHarmless && kind !== 'query') scope.subject ??= subject;
  };

  tokens.forEach((token, at) => {
    const { kind, key, text } = token;
    const previous = tokens[at - 1];
    const before = previous?.key ?? '';
    const after = tokens[at + 1]?.key ?? '';
    const isQuoted = key === '"' && kind === 'name' && before !== '.' && after !== '.' && !layout.listed.has(token);
    const isInRow = scope.cells !== undefined && scope.kind !== 'query' && /^[(,]$/.test(before);
    const isCompared = COMPARES.test(before) || (/^[(,]$/.test(before) && outer.at(-1)?.compares === true);
    // MySQL and SQLite take "x" for a string.
    const isLiteral = kind === 'string' || (isQuoted && (isInRow || (isCompared && !quotesNames)));
    quotesNames ||= key === '"' && !isLiteral;
    isDefinition = key !== ';' && (isDefinition || DEFINES.test(key));

    const isValue = isLiteral || kind === 'placeholder';
    if (isCredential(tokens, at, isValue || isQuoted, isDefinition && isSecret(previous?.text)))
      found.push({ token, column: 'password' });
    else if (key === '(') {
      const isCall = previous?.kind === 'word' && !NOT_CALLED.test(before) && !layout.cells.has(token);
      open(isCall ? newScope('call', before) : newScope('group', '', layout.cells.get(token)));
    } else if (key === 'case') open(newScope('case'));
    else if (key === ')' || (key === 'end' && scope.kind === 'case')) close();
    else if (COMPARES.test(key)) scope.compares = true;
    else if (ENDS_CLAUSE.test(key)) {
      if ((key === ',' && scope.kind === 'call' && !scope.compares) || before === 'distinct') return;
      endClause(key === 'then');
      if (key === ',') scope.cell++;
      else if (key === 'select') Object.assign(scope, { kind: 'query', cells: layout.cells.get(token), cell: 0 });
      else if (scope.kind === 'query') scope.cells = undefined;
      while (key === ';' && outer.length > 0) close();
    } else if (kind !== 'sign' && !FILLERS.test(key)) {
      const isAlias = before === 'as' || (isOperand(previous) && !isName(previous) && /^(?:,|from)$/.test(after));
      // Two operands in a row are not SQL: the statement has ended, and prose follows.
      if (isOperand(previous) && !isAlias && !scope.cells) endClause();
      // A variable and a JSON key name a value as a column does.
      const isLabel =
        /^[-#]>/.test(before) || (/^@\D/.test(text) && /^(?::?=|n?varchar)$/.test(after) && isSecret(text));
      if (!isLabel && (isValue || (kind === 'number' && scope.kind !== 'call'))) pending.push(token);
      else if (kind !== 'number' && after !== '.' && after !== '(' && isSecret(text)) {
        scope.subject = text;
        scope.compares ||= isAlias;
      }
    }
  });
  while (outer.length > 0) close(true);
  endClause();
  return found;
}

function isOperand(token: SqlToken | undefined): boolean {
  if (token === undefined || token.kind === 'sign') return false;
  return ![COMPARES, ENDS_CLAUSE, FILLERS].some((words) => words.test(token.key));
}

/** Whether the token is a password in CREATE USER, ALTER USER, SET PASSWORD, PRAGMA key or a similar statement. */
function isCredential(tokens: readonly SqlToken[], at: number, isValue: boolean, followsSecretWord: boolean): boolean {
  const token = tokens[at] as SqlToken;
  const previous = tokens[at - 1];
  if (isValue && followsSecretWord && previous?.kind === 'word') return true;
  if (!/^(?:by|as|replace|using|values|=)$/.test(previous?.key ?? '')) return false;
  const lead = tokens
    .slice(Math.max(0, at - 10), at)
    .map(({ key }) => key)
    .join(' ');
  // Oracle's passwords need no quotes.
  if (token.kind === 'word' && /^(?:password|random|values)$/.test(token.key)) return false;
  if (/identified (?:with \S+ )?by(?: \S+ replace)?$/.test(lead)) return token.kind !== 'sign';
  return (
    isValue &&
    /identified (?:(?:with|via) \S+ (?:as|using)|by values)$|set password for [^=]*=$|pragma \w*key =$/.test(lead)
  );
}
