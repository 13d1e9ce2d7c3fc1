import type { AnyNode, CallExpression, Function as FunctionNode } from 'acorn';
import { lastName } from './model.js';

const ERROR_NAME = /^(?:err?|error|exception)\d?$|[a-z]Err(?:or)?$/;

/** The parameter in which a function may be given an error, by its name, by the call that takes it, or by its first test. */
export function errorParameterOf(node: AnyNode & FunctionNode, parent: AnyNode): string | undefined {
  const { params, body } = node;
  for (let index = 0; index < params.length; index++) {
    const parameter = params[index] as AnyNode;
    if (parameter.type === 'Identifier' && ERROR_NAME.test(parameter.name)) return parameter.name;
  }
  const first = params[0];
  if (first?.type !== 'Identifier' || parent.type !== 'CallExpression') return undefined;
  const start = body.type === 'BlockStatement' ? body.body[0] : body;
  const test = start?.type === 'IfStatement' || start?.type === 'ConditionalExpression' ? start.test : undefined;
  const isTested = test?.type === 'Identifier' && test.name === first.name && parent.arguments.length > 1;
  return isTested || isGivenFailures(node, parent) ? first.name : undefined;
}

function isGivenFailures(node: AnyNode, { callee, arguments: given }: CallExpression): boolean {
  const method = lastName(callee);
  if (given[1] !== node) return method === 'catch';
  return method === 'then' || (given[0]?.type === 'Literal' && given[0].value === 'error');
}
