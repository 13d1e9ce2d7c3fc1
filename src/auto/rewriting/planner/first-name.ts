import type { AnyNode, Identifier } from 'acorn';
import { forEachChild, isFunction, NEVER, resolve, type Scope } from './model.js';

const ALWAYS_THERE = /^(?:arguments|exports|require|module|__filename|__dirname)$/;

/**
 * Whether an expression begins by reading a name that may not exist. V8 places that error at the statement, and not at
 * the name, so any code before the expression would move it.
 */
export function beginsWithUnknownName(expression: AnyNode, scope: Scope): boolean {
  const node = firstName(expression);
  if (!node) return false;
  const binding = resolve(node.name, scope);
  if (!binding) return !(node.name in globalThis) && !ALWAYS_THERE.test(node.name);
  const { kind, readyAt } = binding;
  return kind === 'lexical' && binding.scope.owner === scope.owner && readyAt > node.start && readyAt < NEVER;
}

function firstName(expression: AnyNode): Identifier | undefined {
  let node: AnyNode | undefined = expression;
  while (node && node.type !== 'Identifier') {
    if (isFunction(node) || node.type === 'ObjectExpression' || node.type === 'MetaProperty') return undefined;
    let first: AnyNode | undefined;
    forEachChild(node, (child) => {
      if (child.type !== 'TemplateElement' && child.start < (first?.start ?? Infinity)) first = child;
    });
    node = first;
  }
  return node;
}
