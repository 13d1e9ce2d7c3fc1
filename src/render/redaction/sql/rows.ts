import type { SqlToken } from './tokens.js';

/** The columns that a row's values go to, in order. Empty for an INSERT that lists no columns. */
export type Columns = readonly string[];

export interface Layout {
  /** For the `(` of a row, and for the SELECT of an INSERT: the columns that its items go to. */
  cells: Map<SqlToken, Columns>;
  /** The columns for a placeholder that stands for all the rows, as in `values ?`. */
  bulk: Map<SqlToken, Columns>;
  /** The names that stand in lists of columns. */
  listed: Set<SqlToken>;
}

const INSERTS = /^(?:insert|replace|upsert|into)$/;
const ENDS_TARGET = /^(?:set|from|using|where|;)$/;
const ENDS_ROWS = /^(?:on|returning|set|when|;)$/;
const BEFORE_ROW = /^(?:values?|row|unnest|[,(])$/;

/** Finds the rows of INSERT, MERGE, `VALUES` tables and tuple comparisons, and their columns. */
export function layoutOf(tokens: readonly SqlToken[]): Layout {
  const layout: Layout = { cells: new Map(), bulk: new Map(), listed: new Set() };
  const closers = closersOf(tokens);
  const keyAt = (at: number): string => tokens[at]?.key ?? '';
  /** The columns in the alias after the parenthesis that closes at `at`, as in `(…) as v (id, name)`. */
  const aliased = (at = tokens.length): Columns | undefined => {
    const name = keyAt(at + 1) === 'as' ? at + 2 : at + 1;
    const isAlias = isName(tokens[name]) && !/^(?:and|or|on|where|values|in|join)$/.test(keyAt(name));
    return isAlias ? namesAt(tokens, name + 1, layout.listed) : undefined;
  };
  /** For each open parenthesis, the columns of the rows in it. */
  const rows: (Columns | undefined)[] = [undefined];
  let target: Columns | undefined;
  let list: { columns: Columns; end: number } | undefined;

  tokens.forEach((token, at) => {
    const { key } = token;
    const depth = rows.length - 1;
    const before = keyAt(at - 1);
    const listBefore = (gap: number): Columns | undefined => (list?.end === at - gap ? list.columns : undefined);
    if (key === '(') {
      const tuple = (listBefore(2)?.length ?? 0) > 1 ? listBefore(2) : undefined;
      const isTable = /^(?:values|select)$/.test(keyAt(at + 1));
      let cells = before === '=' ? tuple : BEFORE_ROW.test(before) && !isTable ? rows[depth] : undefined;
      if (before === 'unnest') cells = aliased(closers.get(at)) ?? cells;
      const named = isTable ? (aliased(closers.get(at)) ?? (before === 'as' ? listBefore(2) : undefined)) : undefined;
      rows.push(named ?? (before === 'in' ? tuple : isTable && target?.length ? target : undefined));
      const columns = cells || /^(?:with|partition|in)$/.test(before) ? undefined : namesAt(tokens, at);
      if (cells) layout.cells.set(token, cells);
      if (!columns) return;
      list = { columns, end: closers.get(at) ?? at };
      if (target?.length === 0) target = namesAt(tokens, at, layout.listed);
    } else if (key === ')') {
      if (depth > 0) rows.pop();
    } else if (key === 'values' || key === 'select' || (key === 'value' && keyAt(at + 1) === '(')) {
      rows[depth] = target ?? (before === ')' ? listBefore(1) : rows[depth]);
      // The list of columns was cut off.
      if (key === 'values' && before === ')') rows[depth] ??= [];
      target = undefined;
      const columns = rows[depth];
      const next = tokens[at + 1];
      if (key === 'select' && columns?.length) layout.cells.set(token, columns);
      else if (key === 'values' && columns && next?.kind === 'placeholder') layout.bulk.set(next, columns);
    } else if (INSERTS.test(key) && (key !== 'replace' || keyAt(at + 1) !== '(')) target ??= [];
    else {
      if (ENDS_TARGET.test(key)) target = undefined;
      if (ENDS_ROWS.test(key)) rows[depth] = undefined;
    }
  });
  return layout;
}

export function isName(token: SqlToken | undefined): token is SqlToken {
  return token?.kind === 'word' || token?.kind === 'name';
}

/** The names in the parentheses that open at `open`, if they hold only names. `t.name` gives `name`. */
function namesAt(tokens: readonly SqlToken[], open: number, listed?: Set<SqlToken>): Columns | undefined {
  if (tokens[open]?.key !== '(') return undefined;
  const names: SqlToken[] = [];
  for (let at = open + 1; isName(tokens[at]) || tokens[at]?.kind === 'string'; at += 2) {
    const after = tokens[at + 1]?.key;
    if (after === '.') continue;
    names.push(tokens[at] as SqlToken);
    if (after === ',') continue;
    if (after !== ')') break;
    for (const name of names) if (name.kind === 'name') listed?.add(name);
    return names.map(({ text }) => text);
  }
  return undefined;
}

function closersOf(tokens: readonly SqlToken[]): Map<number, number> {
  const closers = new Map<number, number>();
  const open: number[] = [];
  tokens.forEach(({ key }, at) => {
    if (key === '(') open.push(at);
    else if (key === ')') closers.set(open.pop() ?? -1, at);
  });
  return closers;
}
