import type { Redactor } from '../../render/redaction/redactor.js';
import { isStatement } from '../../render/redaction/sql/in-text.js';
import { property, stringProperty } from '../../render/reflect.js';
import type { Variable } from './locals.js';

const PATH = String.raw`[A-Za-z_$][\w$]*(?:\??\.[A-Za-z_$][\w$]*)*`;
const IS_PATH = new RegExp(`^${PATH}$`);

/** `password: hash`, `user.token = value`, `.where('token', '=', value)`, `eq(users.token, value)`, `.auth(user, value)` */
const NAMED = new RegExp(
  String.raw`(?:(?<![\w$-])([\w$-]+)["']?\]? *[:=]|\.(?:\w*[Ww]here|eq|set\w*|append|input|header)\(\s*["']([\w.-]+)["'],(?:[^,()]{1,30},)?|\beq\(([\w.]+),|\.(auth)\((?:[^,()]{1,60},)?)\s*(${PATH})(?=\s*[,;})]| *$)`,
  'gm',
);

/** A string or a path, and what may lead from a statement to its values: `, `, `, values: ` or `).run(`. */
const OPERAND = new RegExp(
  String.raw`(?:(["'])(?<string>(?:(?!\1)[^\\\n]|\\.)*)\1|\x60(?<template>(?:[^\x60\\]|\\[^])*)\x60|(?<path>${PATH}))` +
    String.raw`(?=(?<link>\s*,\s*(?:\w+:\s*)?\[?|\s*,?\s*\)\s*\.\w+\(|\()?)`,
  'g',
);
const ARGUMENT_SIGN = /(["'`])(?:(?!\1)[^\\]|\\.)*\1|[,()[\]{}]/g;
const RUNS_PREPARED = /\.(?:run|get|all|iterate)$/;
const COMMENT = /(?<!\S)\/\/ .*|^ *\/?\* .*/gm;
const MAX_TEXT = 4096;

/**
 * The values that a function's source hands to a secret name or column. Nothing else tells that `hash` is a password in
 * `db.query('insert into users (sku, password) values ($1, $2)', [sku, hash])`: the error holds neither.
 */
export function handedToSecrets(source: string, variables: readonly Variable[], redactor: Redactor): unknown[] {
  const code = source.replace(COMMENT, '');
  const evaluate = (expression: string): unknown => {
    if (!IS_PATH.test(expression)) return undefined;
    const [first, ...steps] = expression.split(/\??\./);
    return steps.reduce(property, variables.find(({ name }) => name === first)?.value);
  };
  const secrets: unknown[] = [];
  const bind = (text: string, values: unknown[]): void => {
    // A single argument may be the list itself.
    for (const list of values.length === 1 ? [values, values[0]] : [values])
      redactor.studyTogether([
        ['sql', text],
        ['values', list],
      ]);
    secrets.push(...values.filter((value, at) => value !== undefined && redactor.hidesIn(values, at, value)));
  };

  for (const match of code.matchAll(NAMED)) {
    const [name = '', path = ''] = match.slice(1).filter((group) => group !== undefined);
    const value = evaluate(path);
    if (typeof value === 'string' && redactor.names.hides(name, value)) secrets.push(value);
  }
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
      // The string that the template makes gives its secrets away as any other does.
      else if (values.length > 0) redactor.text(text, MAX_TEXT);
    } else if (path !== undefined) text = link === '(' ? preparedText(path, evaluate) : asText(evaluate(path));
    if (!link || text === undefined || !isStatement(text)) continue;
    const given = argumentsAt(code, index + operand.length + link.length);
    bind(text, (/[[(]$/.test(link) ? given : given.slice(0, 1)).map(evaluate));
  }
  return secrets;
}

/** A statement of better-sqlite3 keeps its text. */
function preparedText(path: string, evaluate: (expression: string) => unknown): string | undefined {
  return RUNS_PREPARED.test(path) ? stringProperty(evaluate(path.replace(RUNS_PREPARED, '')), 'source') : undefined;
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
  ARGUMENT_SIGN.lastIndex = from;
  for (let match = ARGUMENT_SIGN.exec(code); match && depth > 0; match = ARGUMENT_SIGN.exec(code)) {
    const [sign] = match;
    if ('([{'.includes(sign)) depth++;
    else if (')]}'.includes(sign)) depth--;
    if (depth > 1 || (depth === 1 && sign !== ',')) continue;
    // A default, as in `hash ?? null`, leaves the variable what it is.
    found.push(
      code
        .slice(start, match.index)
        .split(/\?\?|\|\|/, 1)[0]
        ?.trim() ?? '',
    );
    start = match.index + 1;
  }
  return found.at(-1) === '' ? found.slice(0, -1) : found;
}
