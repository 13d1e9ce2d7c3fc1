import { type Binding, type Owner, resolve, type Scope } from './model.js';
import type { Readable } from './plan-builder.js';

const MAX_VISIBLE = 64;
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
      const own: Binding[] = [];
      for (const binding of scope.bindings.values())
        if (!binding.isCode && SECRET_NAME.test(binding.name)) own.push(binding);
      found = visibleIn(scope.parent);
      if (own.length > 0)
        found = own
          .slice(0, MAX_SECRETS)
          .concat(found)
          .slice(0, 2 * MAX_SECRETS);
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

/** What can be read anywhere in a function's body: its `var`s, the outer variables that it uses, `this` and its parameters. */
export function variablesAtStart(owner: Owner, secrets: readonly Binding[] = []): Readable[] {
  const { variables, parent, self } = owner;
  const all = withOwn(
    [],
    variables.filter(({ kind }) => kind === 'var'),
  );
  const outer = Array.from(owner.outer).slice(0, MAX_OUTER);
  for (const secret of secrets) if (!outer.includes(secret)) outer.push(secret);
  for (const binding of outer) {
    const { name, scope } = binding;
    if (!parent || !owner.scope.bindings.has(name))
      all.push({ name, scope: scope.parent ? 'c' : 'm', isUnsure: !isInitialised(binding, owner) });
  }
  if (self !== 'unused' && parent) all.push({ name: 'this', scope: 'o', isUnsure: self === 'unsure' });
  // A point keeps its last variables if there are too many, so the parameters come last.
  const parameters = variables.filter(({ kind }) => kind === 'parameter');
  return withOwn(without(all, parameters), parameters);
}

/** The variables that these declarations do not hide. */
export function without(variables: readonly Readable[], bindings: readonly Binding[]): Readable[] {
  const seen: Readable[] = [];
  for (let index = 0; index < variables.length; index++) {
    const variable = variables[index] as Readable;
    let at = 0;
    while (at < bindings.length && (bindings[at] as Binding).name !== variable.name) at++;
    if (at === bindings.length) seen.push(variable);
  }
  return seen;
}

/** Adds a function's own variables to the list, and returns as much of its end as is kept. */
export function withOwn(list: Readable[], bindings: readonly Binding[]): Readable[] {
  for (let index = 0; index < bindings.length; index++) {
    const { name, scope, isCode } = bindings[index] as Binding;
    if (!isCode) list.push({ name, scope: scope.parent ? 'o' : 'm', isUnsure: false });
  }
  return list.length > MAX_VISIBLE ? list.slice(-MAX_VISIBLE) : list;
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
