import type { AnyNode, ImportDeclaration, ObjectExpression, Program } from 'acorn';
import { ONLY_OAUTH } from '../../../render/redaction/oauth.js';
import { isFunction } from '../../rewriting/planner/model.js';
import { type Call, calleeName, calleeOf, Expressions, objectOf } from './expressions.js';
import { keyOf, type Link, type Located, type Scope, Slot, scopesOf, stringIn, variableIn } from './scopes.js';

/** Calls that give their last argument the name in their first, as `where('token', '=', value)` does. */
const NAMES_ARGUMENT = /^(?:\w*[Ww]here|eq|set\w*|append|input|header)$/;
/** Functions of other files whose argument `key` is no cache's. */
const USES_KEY =
  /^(?:sign|verify)(?:Payload|Body|Request|Webhook|Token|Jwt)?$|^(?:en|de)crypt(?!File|Object)|[Hh]mac|Mac$|Signature$/;
const ITERATES = /^(?:map|flatMap|forEach|find|filter|some|every)$/;

/** Where the values of one piece of code go, whatever the order of its statements. */
export class DataFlow {
  readonly expressions = new Expressions();
  readonly scopes: Map<AnyNode, Scope>;
  readonly moves: Located[];
  /** What is handed to a call as its key or password. */
  readonly keys: Slot[] = [];

  constructor(program: Program) {
    ({ scopes: this.scopes, moves: this.moves } = scopesOf(program));
    for (const { node, scope } of this.moves) this.#assignment(node, scope);
    // Only now is it known which function each name stands for.
    for (const { node, scope } of this.moves)
      if (node.type === 'CallExpression' || node.type === 'NewExpression') this.#call(node, scope);
  }

  #assignment(node: AnyNode, scope: Scope): void {
    const own = this.scopes.get(node);
    if (own && isFunction(node)) {
      for (const [at, parameter] of node.params.entries()) this.#bind(parameter, identifier(`${at}`), own);
      if (node.body.type !== 'BlockStatement') this.#bind(identifier('return'), node.body, own);
      if (node.type === 'FunctionDeclaration' && node.id) this.#bind(node.id, node, scope);
    } else if (node.type === 'VariableDeclarator' && node.init) this.#bind(node.id, node.init, scope);
    else if (node.type === 'AssignmentExpression') this.#bind(node.left, node.right, scope);
    else if (node.type === 'ReturnStatement' && node.argument) this.#bind(identifier('return'), node.argument, scope);
    else if (node.type === 'ForOfStatement') {
      const target = node.left.type === 'VariableDeclaration' ? node.left.declarations[0]?.id : node.left;
      this.#bind(target as AnyNode, member(node.right, undefined), scope);
    } else if ((node.type === 'PropertyDefinition' || node.type === 'MethodDefinition') && node.value)
      this.#bind(member(identifier('this'), keyOf(node)), node.value, scope);
    else if (node.type === 'ObjectExpression') this.#fill(new Slot(), node, scope);
    else if (node.type === 'ImportDeclaration') this.#import(node, scope);
  }

  #import({ source, specifiers }: ImportDeclaration, scope: Scope): void {
    for (const one of specifiers) {
      const name = one.type === 'ImportSpecifier' && one.imported.type === 'Identifier' && one.imported.name;
      variableIn(scope, one.local.name).definition = { node: name ? member(source, name) : source, scope };
    }
  }

  #bind(target: AnyNode, value: AnyNode, scope: Scope): void {
    if (target.type === 'ObjectPattern')
      for (const one of target.properties)
        one.type === 'Property' && this.#bind(one.value, member(value, keyOf(one)), scope);
    else if (target.type === 'ArrayPattern')
      for (const [at, one] of target.elements.entries()) one && this.#bind(one, member(value, `${at}`), scope);
    else if (target.type === 'RestElement') this.#bind(target.argument, value, scope);
    else if (target.type === 'AssignmentPattern')
      for (const one of [value, target.right]) this.#bind(target.left, one, scope);
    else this.#give(this.expressions.slotOf(target, scope), value, 'same', scope);
  }

  #give(slot: Slot, value: AnyNode, how: Link['how'], scope: Scope): void {
    if (how === 'same') slot.definition ??= { node: value, scope };
    if (value.type === 'ObjectExpression') this.#fill(slot, value, scope, how);
    else this.expressions.link(this.expressions.slotOf(value, scope), slot, how, scope);
  }

  #fill(slot: Slot, { properties }: ObjectExpression, scope: Scope, how: Link['how'] = 'same'): void {
    const names = properties.map(keyOf);
    const hasOAuthCode = names.includes('code') && ONLY_OAUTH.test(names.join(' '));
    for (const [at, one] of properties.entries()) {
      const name = hasOAuthCode && names[at] === 'code' ? 'authorizationCode' : names[at];
      if (name && one.type === 'Property')
        this.#give(this.expressions.fieldOf(slot, name, scope), one.value, how, scope);
    }
  }

  #call(call: Call, scope: Scope): void {
    const { expressions } = this;
    const slotOf = (node: AnyNode): Slot => expressions.slotOf(node, scope);
    const [name, object, given] = [calleeName(call), objectOf(call), call.arguments];
    const [first, last] = [given[0], given.at(-1)];
    const callee = this.scopes.get(slotOf(calleeOf(call)).definition?.node as AnyNode);
    for (const [at, argument] of given.entries()) {
      const parameter = callee?.variables.get(`${at}`);
      if (parameter) this.#give(parameter, argument, 'argument', scope);
    }
    if (callee) expressions.link(variableIn(callee, 'return'), slotOf(call), 'result', scope);

    const isKey = (argument: AnyNode): boolean => /^#?key$/i.test(slotOf(argument).name);
    const guessed = !callee && given.length > 1 && USES_KEY.test(name) ? given.filter(isKey) : [];
    for (const argument of expressions.keyCallOf(call, scope)?.keys.flatMap((at) => given[at] ?? []) ?? guessed) {
      const key = new Slot();
      this.#give(key, argument, 'same', scope);
      this.keys.push(key, expressions.fieldOf(key, 'key', scope));
    }

    const item = ITERATES.test(name) && this.scopes.get(first as AnyNode)?.variables.get('0');
    if (object && item) expressions.link(slotOf(object), item, 'picked', scope);
    const isNamed = first !== last && NAMES_ARGUMENT.test(name);
    const label = isNamed ? (stringIn(first) ?? keyOf(first as AnyNode)) : /^(?:auth$|set[A-Z])/.test(name) && name;
    if (last && label) this.#give(expressions.fieldOf(new Slot(), label, scope), last, 'same', scope);
  }
}

function identifier(name: string): AnyNode {
  return { type: 'Identifier', name } as AnyNode;
}

/** The expression `object[name]`, or with no name `object[unknown]`. */
function member(object: AnyNode, name: string | undefined): AnyNode {
  return {
    type: 'MemberExpression',
    object,
    property: identifier(name ?? ''),
    computed: name === undefined,
  } as AnyNode;
}
