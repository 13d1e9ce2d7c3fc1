import type { AnyNode, VariableDeclaration } from 'acorn';
import type { Analysis } from './model.js';
import type { PlanBuilder } from './plan-builder.js';

/**
 * A block's statements, with each variable of `const a = f(), b = a.x` as a statement of its own, so that a `try` can
 * begin between them. Minifiers join declarations in that way.
 */
export function withDeclarationsSplit(
  statements: readonly AnyNode[],
  { declared }: Analysis,
  builder: PlanBuilder,
): readonly AnyNode[] {
  if (!statements.some(isJoined)) return statements;
  return statements.flatMap((statement) => {
    if (!isJoined(statement)) return statement;
    const { declarations, kind } = statement;
    const starts = declarations.slice(1).flatMap(({ start }) => (builder.allowSplit(start, kind) ? start : []));
    const bindings = declared.get(statement) ?? [];
    let next = 0;
    return [statement.start, ...starts].map((start, index): AnyNode => {
      const part: VariableDeclaration = { ...statement, start, end: starts[index] ?? statement.end };
      const first = next;
      while ((bindings[next]?.readyAt ?? Infinity) <= part.end) next++;
      declared.set(part, bindings.slice(first, next));
      return part;
    });
  });
}

function isJoined(node: AnyNode): node is VariableDeclaration {
  return node.type === 'VariableDeclaration' && node.declarations.length > 1 && ['const', 'let'].includes(node.kind);
}
