import type { Redactor } from '../../render/redaction/redactor.js';
import { isStatement } from '../../render/redaction/sql/in-text.js';
import { engineProperty, isReadable, ownProperty, property } from '../../render/reflect.js';
import type { Variable } from './locals.js';

const PATH = String.raw`[A-Za-z_$][\w$]*(?:\??\.[A-Za-z_$][\w$]*)*`;
const IS_PATH = new RegExp(`^${PATH}$`);

/** The kinds of code that give a value a name. The name is the one group of each pattern. */
const NAMINGS = [
  // password: hash, user.token = value
  /(?<![\w$-])([\w$-]+)["']?\]? *[:=]/,
  // .where('token', '=', value)
  /\.(?:\w*[Ww]here|eq|set\w*|append|input|header)\(\s*["']([\w.-]+)["'],(?:[^,()]{1,30},)?/,
  // eq(users.token, value)
  /\beq\(([\w.]+),/,
  // .auth(user, value)
  /\.(auth)\((?:[^,()]{1,60},)?/,
];
const NAMED = new RegExp(
  String.raw`(?:${NAMINGS.map(({ source }) => source).join('|')})\s*(${PATH})(?=\s*[,;})]| *$)`,
  'gm',
);

/** A string or a path, and what may lead from a statement to its values: `, `, `, values: ` or `).run(`. */
const OPERAND = new RegExp(
  String.raw`(?:(["'])(?<string>(?:(?!\1)[^\\\n]|\\.)*)\1|\x60(?<template>(?:[^\x60\\]|\\[^])*)\x60|(?<path>${PATH}))` +
    String.raw`(?=(?<link>\s*,\s*(?:\w+:\s*)?\[?|\s*,?\s*\)\s*\.\w+\(|\()?)`,
  'g',
);
const ARGUMENT_TOKEN = /(["'`])(?:(?!\1)[^\\]|\\.)*\1|[,()[\]{}]/g;
const RUNS_PREPARED = /^(.+)\.(?:run|get|all|iterate)$/;
const COMMENT = /(?<!\S)\/\/ .*|^ *\/?\* .*/gm;
const MAX_TEXT = 4096;

/** The value of a variable or a path into it; undefined for any other expression. */
type Evaluate = (expression: string) => unknown;

/**
 * The values that a function's source assigns to a secret name or binds to a secret column. Only the source shows that
 * `hash` is a password in `db.query('insert into users (sku, password) values ($1, $2)', [sku, hash])`.
 */
export function secretsInSource(source: string, variables: readonly Variable[], redactor: Redactor): unknown[] {
  const code = source.replace(COMMENT, '');
  const evaluate: Evaluate = (expression) => {
    if (!IS_PATH.test(expression)) return undefined;
    const [first, ...steps] = expression.split(/\??\./);
    return steps.reduce(property, variables.find(({ name }) => name === first)?.value);
  };
  return [...givenSecretNames(code, evaluate, redactor), ...boundToSecretColumns(code, evaluate, redactor)];
}

function givenSecretNames(code: string, evaluate: Evaluate, { names }: Redactor): unknown[] {
  return [...code.matchAll(NAMED)].flatMap((match) => {
    const [name = '', path = ''] = match.slice(1).filter((group) => group !== undefined);
    const value = evaluate(path);
    return typeof value === 'string' && names.hides(name, value) ? [value] : [];
  });
}

function boundToSecretColumns(code: string, evaluate: Evaluate, redactor: Redactor): unknown[] {
  const secrets: unknown[] = [];
  const bind = (sql: string, values: unknown[]): void => {
    // A single argument may be the list itself.
    redactor.scanTogether(Object.entries({ sql, values, params: values.length === 1 ? values[0] : undefined }));
    secrets.push(...values.filter((value, at) => value !== undefined && redactor.hidesIn(values, at, value)));
  };
  for (const { 0: operand, groups = {}, index } of code.matchAll(OPERAND)) {
    const { string, template, path, link } = groups;
    let text = string?.replace(/\\(["'])/g, '$1');
    if (template !== undefined) {
      const pieces = template.split(/\$\{([^{}]*)\}/);
      const parts = pieces.filter((_, at) => at % 2 === 0);
      const values = pieces.filter((_, at) => at % 2 === 1).map((expression) => evaluate(expression.trim()));
      const isTagged = /[\w)>]/.test(code[index - 1] ?? '');
      text = parts.map((part, at) => (at === 0 ? '' : isTagged ? ' ? ' : printed(values[at - 1])) + part).join('');
      if (isTagged) bind(text, values);
      // Redacting the string that the template makes lets the redactor learn the secrets in it.
      else if (values.length > 0) redactor.text(text, MAX_TEXT);
    } else if (path !== undefined)
      text = link === '(' ? preparedText(evaluate(RUNS_PREPARED.exec(path)?.[1] ?? '')) : asText(evaluate(path));
    if (!link || text === undefined || !isStatement(text)) continue;
    const given = argumentsAt(code, index + operand.length + link.length);
    bind(text, (/[[(]$/.test(link) ? given : given.slice(0, 1)).map(evaluate));
  }
  return secrets;
}

/** The prepared statements of better-sqlite3 and `node:sqlite` keep their text. */
function preparedText(statement: unknown): string | undefined {
  if (!isReadable(statement)) return undefined;
  try {
    return asText(ownProperty(statement, 'source') ?? engineProperty(statement, 'sourceSQL'));
  } catch {
    // The getter `sourceSQL` throws once the database is closed.
    return undefined;
  }
}

function asText(value: unknown): string | undefined {
  return typeof value === 'string' ? value : undefined;
}

function printed(value: unknown): string {
  return typeof value === 'number' ? `${value}` : (asText(value)?.slice(0, MAX_TEXT) ?? '0');
}

/** The expressions from `from` to the bracket that closes them. */
function argumentsAt(code: string, from: number): string[] {
  const found: string[] = [];
  let start = from;
  let depth = 1;
  ARGUMENT_TOKEN.lastIndex = from;
  for (let match = ARGUMENT_TOKEN.exec(code); match && depth > 0; match = ARGUMENT_TOKEN.exec(code)) {
    const [sign] = match;
    if ('([{'.includes(sign)) depth++;
    else if (')]}'.includes(sign)) depth--;
    if (depth > 1 || (depth === 1 && sign !== ',')) continue;
    // A default, as in `hash ?? null`, leaves the variable what it is.
    const [expression = ''] = code.slice(start, match.index).split(/\?\?|\|\|/, 1);
    found.push(expression.trim());
    start = match.index + 1;
  }
  return found.at(-1) === '' ? found.slice(0, -1) : found;
}
