import type { AnyNode } from 'acorn';
import type { Redactor } from '../../../render/redaction/redactor.js';
import { isStatement } from '../../../render/redaction/sql/in-text.js';
import { engineProperty, isReadable, ownProperty } from '../../../render/reflect.js';
import { type Call, calleeName, joinedIn, objectOf, partsOf } from './expressions.js';
import { keyOf } from './scopes.js';

const MAX_TEXT = 4096;

/**
 * The values that these calls and templates bind to a secret column. Only the code shows that `hash` is a password in
 * `db.query('insert into users (sku, password) values ($1, $2)', [sku, hash])`. `read` gives a variable or its field.
 */
export function boundSecrets(
  nodes: readonly AnyNode[],
  read: (node: AnyNode) => unknown,
  redactor: Redactor,
): unknown[] {
  const evaluate = (node: AnyNode | null | undefined): unknown => {
    if (!node) return undefined;
    if (node.type === 'ArrayExpression') return node.elements.map(evaluate);
    const { literals, values } = joinedIn(node);
    if (values[0] !== node) return literals.reduce((text, part, at) => text + printed(evaluate(values[at - 1])) + part);
    // A default, as in `hash ?? null`, leaves the variable what it is.
    return read(partsOf(node)[0] ?? node);
  };
  const secrets: unknown[] = [];
  const bind = (sql: unknown, values: unknown[]): void => {
    if (typeof sql !== 'string' || !isStatement(sql)) return;
    // A single argument may be the list itself.
    redactor.scanTogether(Object.entries({ sql, values, params: values.length === 1 ? values[0] : undefined }));
    secrets.push(...values.filter((value, at) => value !== undefined && redactor.hidesIn(values, at, value)));
  };
  const bindList = ([sql, list]: (AnyNode | undefined)[]): void => {
    if (list) bind(evaluate(sql), list.type === 'ArrayExpression' ? list.elements.map(evaluate) : [evaluate(list)]);
  };
  for (const node of nodes) {
    if (node.type === 'TaggedTemplateExpression')
      bind(joinedIn(node.quasi).literals.join(' ? '), node.quasi.expressions.map(evaluate));
    // Redacting the string that a template makes lets the redactor learn the secrets in it.
    else if (node.type === 'TemplateLiteral' && node.expressions.length > 0)
      redactor.text(evaluate(node) as string, MAX_TEXT);
    else if (node.type === 'ObjectExpression') {
      const fields = node.properties.map((one) => (one.type === 'Property' ? one.value : undefined));
      for (const at of fields.keys())
        if (/^(?:sql|text|query)$/.test(`${keyOf(node.properties[at] as AnyNode)}`)) bindList(fields.slice(at));
    } else if (node.type === 'CallExpression') {
      for (const at of node.arguments.keys()) bindList(node.arguments.slice(at, at + 2));
      const prepared = /^(?:run|get|all|iterate|bind)$/.test(calleeName(node)) ? objectOf(node) : undefined;
      const sql =
        prepared?.type === 'CallExpression' ? evaluate((prepared as Call).arguments[0]) : textOf(evaluate(prepared));
      if (sql) bind(sql, node.arguments.map(evaluate));
    }
  }
  return secrets;
}

/** The prepared statements of better-sqlite3 and `node:sqlite` keep their text. */
function textOf(statement: unknown): unknown {
  if (!isReadable(statement)) return undefined;
  try {
    return ownProperty(statement, 'source') ?? engineProperty(statement, 'sourceSQL');
  } catch {
    // The getter `sourceSQL` throws once the database is closed.
    return undefined;
  }
}

function printed(value: unknown): string {
  return typeof value === 'number' ? `${value}` : typeof value === 'string' ? value.slice(0, MAX_TEXT) : '0';
}
