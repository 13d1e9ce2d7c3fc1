import type { AnyNode, CallExpression, ImportDeclaration, NewExpression } from 'acorn';
import { lastName } from './model.js';

const ERROR_CLASS = /(?:Error|Exception)$/;
/** Functions whose first argument is an error. */
const TAKES_ERROR = /^(?:reject|callback|cb|done|next|destroy|abort)$/;
const ASSERT_MODULE = /^(?:node:)?assert(?:\/strict)?$/;
/** How compilers call an import: `(0, assert_1.default)` and `(0, import_assert.ok)`. */
const COMPILED_ASSERTION = /assert\w*\.(?:default|ok|strict)\)$/i;

/** Tells the calls that make errors, and those that may be of `assert.ok`. */
export class Calls {
  readonly #source: string;
  readonly #assertNames: Set<string>;
  /** The `||`, `&&`, `??` and parentheses that V8's messages never quote. */
  readonly #unquoted = new Set<AnyNode>();

  constructor(source: string) {
    this.#source = source;
    this.#assertNames = new Set(source.includes('assert') ? ['assert', 'ok', 'strict'] : []);
  }

  import({ source, specifiers }: ImportDeclaration): void {
    if (!ASSERT_MODULE.test(String(source.value))) return;
    for (const one of specifiers)
      if (one.type !== 'ImportSpecifier' || /^(?:ok|strict|default)$/.test(lastName(one.imported)))
        this.#assertNames.add(one.local.name);
  }

  /** Takes a variable's first value, which may be `require('assert')` or its `ok`. */
  alias(name: string, value: AnyNode): void {
    if (this.#assertNames.size === 0) return;
    const call = value.type === 'MemberExpression' && this.#assertNames.has(lastName(value)) ? value.object : value;
    const module = call.type === 'CallExpression' ? call.arguments[0] : undefined;
    if (module?.type === 'Literal' && ASSERT_MODULE.test(String(module.value))) this.#assertNames.add(name);
  }

  isAssertion({ callee }: CallExpression | NewExpression): boolean {
    if (this.#assertNames.size === 0) return false;
    if (callee.type !== 'ParenthesizedExpression') return this.#assertNames.has(lastName(callee));
    return COMPILED_ASSERTION.test(this.#source.slice(Math.max(callee.start, callee.end - 40), callee.end));
  }

  /** Takes each logical or parenthesised expression, before its parts. */
  pass(node: AnyNode, parent: AnyNode): void {
    if (parent.type === 'ExpressionStatement' || parent.type === 'ThrowStatement' || this.#isUnquoted(node, parent))
      this.#unquoted.add(node);
  }

  /** Whether the expression makes an error, and can be put into a call with no change to any message of V8's. */
  makesError(node: CallExpression | NewExpression, parent: AnyNode): boolean {
    if (parent.type === 'CallExpression' && parent.arguments[0] === node) {
      const taker = lastName(parent.callee);
      if (node.type === 'NewExpression' ? TAKES_ERROR.test(taker) : taker === 'reject') return true;
    }
    if (!ERROR_CLASS.test(lastName(node.callee)) || parent.type === 'ParenthesizedExpression') return false;
    return (node.type === 'NewExpression' || 'arguments' in parent) && this.#isUnquoted(node, parent);
  }

  #isUnquoted(node: AnyNode, parent: AnyNode): boolean {
    switch (parent.type) {
      case 'CallExpression':
      case 'NewExpression':
        return parent.callee !== node;
      case 'VariableDeclarator':
        return parent.id.type === 'Identifier';
      case 'AssignmentExpression':
        return parent.right === node && !parent.left.type.endsWith('Pattern');
      case 'ReturnStatement':
      case 'ArrowFunctionExpression':
      case 'Property':
      case 'ConditionalExpression':
        return true;
      default:
        return this.#unquoted.has(parent);
    }
  }
}
