import type { AnyNode, Function as FunctionNode, Program } from 'acorn';
import { forEachChild, isFunction, lastName } from '../../rewriting/planner/model.js';

/** What can hold a value: a variable, a field of one such as `this.keys.hmac`, or the result of an expression. */
export class Slot {
  readonly fields = new Map<string, Slot>();
  /** How its value gets into other slots, and how it gets theirs. */
  readonly into: Link[] = [];
  readonly from: Link[] = [];
  /** What it was first given. */
  definition: Located | undefined;

  /** `owner` is the scope of a variable, or the slot that has this field. */
  constructor(
    readonly name = '',
    readonly owner?: Scope | Slot,
  ) {}
}

export interface Link {
  from: Slot;
  into: Slot;
  /**
   * - `converted` and `encoded` keep all of a value. Only the second hides its text, as base64 does.
   * - `cut` and `field` take one part of it. `picked` takes a stretch or any item, so the rest is of the same kind.
   * - An object says that it is joined to other text, and stands after `literals[at]`.
   */
  how: 'same' | 'argument' | 'result' | 'converted' | 'encoded' | 'cut' | 'picked' | 'field' | Joined;
  /** The function in which this happens. */
  scope: Scope;
}

export interface Joined {
  literals: string[];
  at: number;
}

/** A function, a class or the top level. The variables of a function's blocks count as its own. */
export interface Scope {
  node: AnyNode;
  parent: Scope | undefined;
  /** With a function's arguments under `0`, `1` and so on, its result under `return`, and a class's `this`. */
  variables: Map<string, Slot>;
}

export interface Located {
  node: AnyNode;
  scope: Scope;
}

const MOVES_VALUES =
  /^(?:VariableDeclarator|(?:Assignment|Call|New|Object|TaggedTemplate)Expression|TemplateLiteral|(?:Return|ForOf)Statement|ImportDeclaration|(?:Property|Method)Definition)$/;

/** A program's scopes, the top level first, and the nodes that move values. */
export function scopesOf(program: Program): { scopes: Map<AnyNode, Scope>; moves: Located[] } {
  let scope: Scope = { node: program, parent: undefined, variables: new Map() };
  const [scopes, moves] = [new Map<AnyNode, Scope>([[program, scope]]), [] as Located[]];
  const declare = (name: string): unknown => scope.variables.set(name, new Slot(name, scope));
  const declareAll = (pattern: AnyNode): void => {
    if (pattern.type === 'Identifier') declare(pattern.name);
    else if (pattern.type === 'AssignmentPattern') declareAll(pattern.left);
    else if (pattern.type === 'Property') declareAll(pattern.value);
    else forEachChild(pattern, declareAll);
  };
  const visit = (node: AnyNode): void => {
    const outer = scope;
    if ((node.type === 'VariableDeclarator' || node.type === 'FunctionDeclaration') && node.id) declareAll(node.id);
    if (MOVES_VALUES.test(node.type) || isFunction(node)) moves.push({ node, scope });
    if (isFunction(node) || node.type === 'ClassBody') {
      scope = { node, parent: outer, variables: new Map() };
      scopes.set(node, scope);
      const params = (node as FunctionNode).params ?? [];
      for (const name of node.type === 'ClassBody' ? ['this'] : ['return', ...params.keys()]) declare(`${name}`);
      params.forEach(declareAll);
    }
    forEachChild(node, visit);
    scope = outer;
  };
  forEachChild(program, visit);
  return { scopes, moves };
}

/** A name that is declared nowhere belongs to the top level. */
export function variableIn(from: Scope, name: string): Slot {
  let scope = from;
  while (scope.parent && !scope.variables.has(name)) scope = scope.parent;
  const slot = scope.variables.get(name) ?? new Slot(name, scope);
  scope.variables.set(name, slot);
  return slot;
}

/** The name of a member or a property, unless it is known only when the code runs. */
export function keyOf(node: AnyNode): string | undefined {
  const key = node.type === 'MemberExpression' ? node.property : 'key' in node ? node.key : undefined;
  if (key?.type === 'Literal') return String(key.value);
  return key && !('computed' in node && node.computed) ? lastName(key) : undefined;
}

export function stringIn(node: AnyNode | undefined): string | undefined {
  return node?.type === 'Literal' && typeof node.value === 'string' ? node.value : undefined;
}
