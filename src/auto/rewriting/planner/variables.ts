import { type Binding, type Owner, resolve, type Scope } from './model.js';
import type { Readable } from './plan-builder.js';

export const MAX_VISIBLE = 64;
const MAX_OUTER = 12;
const MAX_SECRETS = 4;
/** A variable with such a name is handed over by every function in its scope, so that its value is masked wherever it appears. */
const SECRET_NAME = /passw|secret|token$|(?:api|private|access|signing)_?key|credential/i;

/** Finds the outer variables of each function that may be secret, and keeps them visible to it. */
export function secretsOf(owners: readonly Owner[]): Map<Owner, Binding[]> {
  const byScope = new Map<Scope, Binding[]>();
  const visibleIn = (scope: Scope | undefined): Binding[] => {
    if (!scope) return [];
    let found = byScope.get(scope);
    if (!found) {
      const own = [...scope.bindings.values()].filter(({ name, isCode }) => !isCode && SECRET_NAME.test(name));
      found = [...own.slice(0, MAX_SECRETS), ...visibleIn(scope.parent)].slice(0, 2 * MAX_SECRETS);
      byScope.set(scope, found);
    }
    return found;
  };
  const byOwner = new Map<Owner, Binding[]>();
  for (const owner of owners) {
    const { node, scope, parent } = owner;
    if (!node) continue;
    // The top level keeps its own to its end.
    const secrets = parent
      ? visibleIn(scope.parent).filter((one) => one.first < node.start && resolve(one.name, scope) === one)
      : visibleIn(scope);
    for (const secret of secrets) secret.last = Math.max(secret.last, node.end - 1);
    if (parent) byOwner.set(owner, secrets);
  }
  return byOwner;
}

export function ownVariable({ name, scope }: Binding): Readable {
  return { name, scope: scope.parent ? 'o' : 'm', isUnsure: false };
}

/** What can be read anywhere in a function's body: the outer variables that it uses, `this`, its `var`s and parameters. */
export function variablesAtStart(owner: Owner, secrets: readonly Binding[] = []): Readable[] {
  const own = owner.variables.filter(({ isCode }) => !isCode);
  const outer = [...new Set([...[...owner.outer].slice(0, MAX_OUTER), ...secrets])].map(
    (binding): Readable => ({
      name: binding.name,
      scope: binding.scope.parent ? 'c' : 'm',
      isUnsure: !isInitialised(binding, owner),
    }),
  );
  const self: Readable[] =
    owner.self === 'unused' || !owner.parent ? [] : [{ name: 'this', scope: 'o', isUnsure: owner.self === 'unsure' }];
  // A point keeps its last variables if there are too many, so the parameters come last.
  const byKind = (kind: Binding['kind']): Readable[] =>
    own
      .filter((binding) => binding.kind === kind)
      .slice(-MAX_VISIBLE)
      .map(ownVariable);
  return withVariables(
    [...byKind('var'), ...outer.filter(({ name }) => !owner.scope.bindings.has(name) || !owner.parent), ...self],
    byKind('parameter'),
  );
}

/** Adds variables, which hide any others of their names. */
export function withVariables(outer: readonly Readable[], inner: readonly Readable[]): Readable[] {
  return [...outer.filter(({ name }) => !inner.some((other) => other.name === name)), ...inner].slice(-MAX_VISIBLE);
}

/** Whether an outer variable has been initialised whenever the function can run. */
function isInitialised(binding: Binding, reader: Owner): boolean {
  if (binding.kind === 'var') return true;
  let outermost = reader;
  while (outermost.parent && outermost.parent !== binding.scope.owner) outermost = outermost.parent;
  const { node } = outermost;
  // A function declaration can be called before the statements above it have run.
  if (!node || (node.type === 'FunctionDeclaration' && binding.kind !== 'parameter')) return false;
  return binding.readyAt <= node.start;
}
