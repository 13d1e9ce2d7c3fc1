import type { AnyNode, Function as FunctionNode, Program } from 'acorn';
import type { GuessedNames } from './guessed-names.js';

/** An offset after all others. With `Infinity`, V8 would have to store every offset of its field as a float. */
export const NEVER: number = 2 ** 30 - 1;

export interface Binding {
  name: string;
  /** A `var`, a parameter or a function can be read anywhere in its function's body. */
  kind: 'var' | 'parameter' | 'function' | 'lexical' | 'import';
  scope: Scope;
  /** The offset from which it is initialised. `NEVER` if that cannot be told. */
  readyAt: number;
  /** The offsets of its first and last mention. */
  first: number;
  last: number;
  /** It holds a function or a class, which no incident shows. */
  isCode: boolean;
}

export interface Scope {
  parent: Scope | undefined;
  owner: Owner;
  bindings: Map<string, Binding>;
}

/** A place where something can be thrown, or where an error is made. */
export interface Risk {
  at: number;
  kind: 'other' | 'await' | 'throw' | 'new';
  node: AnyNode;
  scope: Scope;
}

/** A function, a class field's initialiser, a static block or the top level. */
export interface Owner {
  node: (AnyNode & FunctionNode) | Program | undefined;
  parent: Owner | undefined;
  name: string;
  /** The scope of its parameters, and that of its body, which takes the `var`s. Default values cannot see the second. */
  scope: Scope;
  varScope: Scope;
  /** Its parameters and `var`s. */
  variables: Binding[];
  /** The variables of outer functions and of the module that it reads. */
  outer: Set<Binding>;
  /** `unsure` is for the constructor of a subclass, where `this` is uninitialised until `super()`. */
  self: 'unused' | 'used' | 'unsure';
  isInSubclassConstructor: boolean;
  /** It is written as an argument of a call. */
  isCallback: boolean;
  /** The parameter in which it may be given an error. */
  errorParameter: string | undefined;
  /** It has a `using` declaration, or a `for…of` loop. */
  disposes: boolean;
  iterates: boolean;
  /** The names of its parameters and `var`s, and of its function declarations in any block. */
  hoisted: Map<string, 'variable' | 'function'>;
  risks: Risk[];
  /** The most inserted `try` blocks that can be around a place in it, with those of outer functions. */
  nesting: number;
  /** Why it cannot be rewritten safely. */
  left: string | undefined;
}

export interface Analysis {
  owners: Owner[];
  /** What each declaration, loop head or catch clause binds in its block. */
  declared: Map<AnyNode, Binding[]>;
  /** The scope of each catch clause's body. */
  catchScopes: Map<AnyNode, Scope>;
  /** The calls that may be of `assert.ok`. */
  assertions: AnyNode[];
  guessedNames: GuessedNames;
}

export function isFunction(node: AnyNode | null | undefined): node is AnyNode & FunctionNode {
  return (
    node?.type === 'ArrowFunctionExpression' ||
    node?.type === 'FunctionExpression' ||
    node?.type === 'FunctionDeclaration'
  );
}

/** The name of a variable, or the last name of a member expression. */
export function lastName(node: AnyNode | null | undefined): string {
  if (node?.type === 'MemberExpression') return node.computed ? '' : lastName(node.property);
  if (node?.type === 'PrivateIdentifier') return `#${node.name}`;
  return node?.type === 'Identifier' ? node.name : '';
}

/** The name of a function that has none of its own, by what it is a part of. */
export function nameFrom(parent: AnyNode): string {
  if (parent.type === 'VariableDeclarator') return lastName(parent.id);
  if (parent.type === 'AssignmentExpression') return lastName(parent.left);
  return 'key' in parent && 'computed' in parent && !parent.computed ? lastName(parent.key) : '';
}

export function resolve(name: string, from: Scope | undefined): Binding | undefined {
  for (let scope = from; scope; scope = scope.parent) {
    const binding = scope.bindings.get(name);
    if (binding) return binding;
  }
  return undefined;
}

export function forEachChild(node: AnyNode, visit: (child: AnyNode, parent: AnyNode) => void): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, AnyNode | (AnyNode | null)[] | null>)[key];
    if (typeof value !== 'object' || value === null) continue;
    if (!Array.isArray(value)) {
      if (typeof value.type === 'string') visit(value, node);
    } else for (let at = 0; at < value.length; at++) if (value[at]) visit(value[at] as AnyNode, node);
  }
}
