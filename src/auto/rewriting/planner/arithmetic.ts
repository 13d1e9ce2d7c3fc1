import type { AnyNode, Function as FunctionNode } from 'acorn';
import { forEachChild, lastName, type Owner } from './model.js';

const MAX_LENGTH = 160;
const NEUTRAL = new Set([
  'BlockStatement',
  'ReturnStatement',
  'VariableDeclaration',
  'VariableDeclarator',
  'ParenthesizedExpression',
  'UnaryExpression',
  'ConditionalExpression',
  'ThisExpression',
]);

/**
 * Whether a short function only computes with numbers, and with the fields and methods of its own arguments. V8 inlines
 * those, which a catch block would hinder, and their variables tell nothing that their caller's do not. A callback's do.
 */
export function onlyComputes({ node, isCallback, variables, outer }: Owner): boolean {
  const { body } = node as FunctionNode;
  if (isCallback || outer.size > 0 || body.end - body.start > MAX_LENGTH) return false;
  let isPlain = true;
  let hasArithmetic = false;
  const isArgument = (value: AnyNode): boolean =>
    value.type === 'ThisExpression' ||
    (value.type === 'Identifier' && variables.some(({ name, kind }) => name === value.name && kind === 'parameter'));
  const visit = (child: AnyNode, parent?: AnyNode): void => {
    if (child.type === 'MemberExpression') {
      const isMath = child.object.type === 'Identifier' && child.object.name === 'Math';
      hasArithmetic ||= isMath;
      isPlain &&= !child.computed && (isMath || isArgument(child.object));
      return;
    }
    if (child.type === 'BinaryExpression')
      hasArithmetic ||= /[*/%]/.test(child.operator) || parent?.type === 'NewExpression';
    else if (child.type === 'CallExpression') isPlain &&= child.callee.type === 'MemberExpression';
    else if (child.type === 'NewExpression') isPlain &&= !/Error|Date|URL|RegExp|Array/.test(lastName(child.callee));
    else if (child.type === 'Literal') isPlain &&= typeof child.value === 'number';
    else isPlain &&= child.type === 'Identifier' || NEUTRAL.has(child.type);
    if (isPlain) forEachChild(child, visit);
  };
  visit(body);
  return isPlain && hasArithmetic;
}
