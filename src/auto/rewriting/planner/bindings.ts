import type { AnyNode, Identifier } from 'acorn';
import { NOTE_FUNCTION } from '../plan.js';
import { GuessedNames } from './guessed-names.js';
import { type Analysis, type Binding, type Owner, resolve, type Scope } from './model.js';

interface Reference {
  name: string;
  start: number;
  scope: Scope;
  isCalled: boolean;
}

const CLASH = 'a function in it has the name of another declaration';

/** Keeps the scopes while a program is walked, and then ties each name to its declaration. */
export class Bindings {
  readonly analysis: Analysis = {
    owners: [],
    declared: new Map(),
    catchScopes: new Map(),
    assertions: [],
    guessedNames: new GuessedNames(),
  };
  /** Set it back to leave a scope or an owner. */
  scope: Scope;
  readonly #references: Reference[] = [];

  constructor(program: Owner['node']) {
    this.scope = this.#newOwner(program, undefined).scope;
  }

  enterScope(): Scope {
    this.scope = { parent: this.scope, owner: this.scope.owner, bindings: new Map() };
    return this.scope;
  }

  enterOwner(node: Owner['node']): Owner {
    this.scope = this.#newOwner(node, this.scope).scope;
    return this.scope.owner;
  }

  /** `statement` is what the binding moves with, if that is put into a `try` block. */
  declare(node: Identifier, kind: Binding['kind'], readyAt: number, statement?: AnyNode, isCode = false): void {
    const { name, start } = node;
    checkName(name);
    const { owner } = this.scope;
    const scope = kind === 'var' ? owner.varScope : this.scope;
    const isVariable = kind === 'var' || (kind === 'parameter' && !statement);
    if (isVariable || kind === 'function') {
      const other = owner.hoisted.get(name);
      if (other && (other === 'function' || !isVariable)) owner.left = CLASH;
      owner.hoisted.set(name, isVariable ? 'variable' : 'function');
    }
    if (name === 'arguments') owner.left = CLASH;
    // In sloppy mode, a function in a block is also a `var`, unless a `let` around it has its name. So that must stay around it.
    if (kind === 'function' && scope !== owner.varScope && scope.parent)
      this.#references.push({ name, start, scope: scope.parent, isCalled: true });
    if (scope.bindings.has(name)) return;
    const binding = { name, kind, scope, readyAt, first: start, last: start, isCode };
    scope.bindings.set(name, binding);
    if (isVariable) owner.variables.push(binding);
    else if (statement && !this.analysis.declared.get(statement)?.push(binding))
      this.analysis.declared.set(statement, [binding]);
  }

  refer({ name, start }: Identifier, isCalled: boolean): void {
    checkName(name);
    // Code that is given to `eval` can name any variable around it.
    if (name === 'eval')
      for (let owner: Owner | undefined = this.scope.owner; owner; owner = owner.parent) owner.left = 'it uses eval';
    this.#references.push({ name, start, scope: this.scope, isCalled });
  }

  finish(): Analysis {
    for (const { name, start, scope, isCalled } of this.#references) {
      const binding = resolve(name, scope);
      if (!binding) continue;
      binding.first = Math.min(binding.first, start);
      binding.last = Math.max(binding.last, start);
      if (!isCalled && !binding.isCode && (binding.scope.owner !== scope.owner || binding.kind === 'import'))
        scope.owner.outer.add(binding);
    }
    return this.analysis;
  }

  #newOwner(node: Owner['node'], parent: Scope | undefined): Owner {
    const scope = { parent, owner: parent?.owner, bindings: new Map() } as Scope;
    const owner: Owner = {
      node,
      parent: parent?.owner,
      scope,
      varScope: scope,
      name: '',
      variables: [],
      outer: new Set(),
      self: 'unused',
      isInSubclassConstructor: false,
      isCallback: false,
      disposes: false,
      iterates: false,
      hoisted: new Map(),
      risks: [],
      nesting: 0,
      left: undefined,
    };
    scope.owner = owner;
    this.analysis.owners.push(owner);
    return owner;
  }
}

/** The source may spell the name with escapes. */
function checkName(name: string): void {
  if (name[0] === '$' && name.startsWith(NOTE_FUNCTION)) throw new Error(`it uses the name ${NOTE_FUNCTION}`);
}
