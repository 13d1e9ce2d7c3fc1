import type { AnyNode, Identifier } from 'acorn';
import { NOTE_FUNCTION } from '../plan.js';
import { GuessedNames } from './guessed-names.js';
import { type Analysis, type Binding, type Owner, resolve, type Scope } from './model.js';

interface Reference {
  node: Identifier;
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
  scope: Scope;
  /** The scope that takes the current function's `var`s. */
  #varScope: Scope;
  readonly #references: Reference[] = [];

  constructor(program: Owner['node']) {
    this.scope = this.#varScope = this.#newOwner(program, undefined).scope;
  }

  inScope(work: () => void): Scope {
    const parent = this.scope;
    const scope = { parent, owner: parent.owner, bindings: new Map() };
    this.scope = scope;
    work();
    this.scope = parent;
    return scope;
  }

  inOwner(node: Owner['node'], work: (owner: Owner) => void): void {
    const [parent, varScope] = [this.scope, this.#varScope];
    this.scope = this.#varScope = this.#newOwner(node, parent).scope;
    work(this.scope.owner);
    [this.scope, this.#varScope] = [parent, varScope];
  }

  /** A function's body has a scope apart from its parameters, whose default values cannot see its variables. */
  inBody(work: () => void): void {
    this.inScope(() => {
      this.#varScope = this.scope;
      work();
    });
  }

  /** `statement` is what the binding moves with, if that is put into a `try` block. */
  declare(node: Identifier, kind: Binding['kind'], readyAt: number, statement?: AnyNode, isCode = false): void {
    const { name, start } = node;
    checkName(name);
    const scope = kind === 'var' ? this.#varScope : this.scope;
    const { owner } = scope;
    const isVariable = kind === 'var' || (kind === 'parameter' && !statement);
    if (isVariable || kind === 'function') {
      const other = owner.hoisted.get(name);
      if (other && (other === 'function' || !isVariable)) owner.left = CLASH;
      owner.hoisted.set(name, isVariable ? 'variable' : 'function');
    }
    if (name === 'arguments') owner.left = CLASH;
    // In sloppy mode, a function in a block is also a `var`, unless a `let` around it has its name. So that must stay around it.
    if (kind === 'function' && scope !== this.#varScope && scope.parent)
      this.#references.push({ node, scope: scope.parent, isCalled: true });
    if (scope.bindings.has(name)) return;
    const binding = { name, kind, scope, readyAt, first: start, last: start, isCode };
    scope.bindings.set(name, binding);
    if (isVariable) owner.variables.push(binding);
    else if (statement && !this.analysis.declared.get(statement)?.push(binding))
      this.analysis.declared.set(statement, [binding]);
  }

  refer(node: Identifier, isCalled: boolean): void {
    checkName(node.name);
    // Code that is given to `eval` can name any variable around it.
    if (node.name === 'eval')
      for (let owner: Owner | undefined = this.scope.owner; owner; owner = owner.parent) owner.left = 'it uses eval';
    this.#references.push({ node, scope: this.scope, isCalled });
  }

  finish(): Analysis {
    for (const { node, scope, isCalled } of this.#references) {
      const binding = resolve(node.name, scope);
      if (!binding) continue;
      binding.first = Math.min(binding.first, node.start);
      binding.last = Math.max(binding.last, node.start);
      if (!isCalled && !binding.isCode && (binding.scope.owner !== scope.owner || binding.kind === 'import'))
        scope.owner.outer.add(binding);
    }
    return this.analysis;
  }

  #newOwner(node: Owner['node'], parent: Scope | undefined): Owner {
    const scope = { parent, bindings: new Map() } as Scope;
    const owner: Owner = {
      node,
      parent: parent?.owner,
      scope,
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
  if (name.startsWith(NOTE_FUNCTION)) throw new Error(`it uses the name ${NOTE_FUNCTION}`);
}
