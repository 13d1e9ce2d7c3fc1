import { type Binding, type Owner, resolve } from './model.js';
import type { Readable } from './plan-builder.js';

export const MAX_VISIBLE = 64;
const MAX_OUTER = 12;
const MAX_SECRETS = 4;
/** A module's variable with such a name is handed over by every function, so that its value is masked wherever it appears. */
const SECRET_NAME = /passw|secret|token$|(?:api|private|access|signing)_?key|credential/i;

/** Finds the module's variables that may be secret, and keeps them visible to all the code that follows them. */
export function secretsOf({ node }: Owner, bindings: Iterable<Binding>): Binding[] {
  const secrets = [...bindings]
    .filter(({ name, isCode, scope }) => !isCode && !scope.parent && SECRET_NAME.test(name))
    .slice(0, MAX_SECRETS);
  for (const secret of secrets) secret.last = (node?.end ?? Infinity) - 1;
  return secrets;
}

export function ownVariable({ name, scope }: Binding): Readable {
  return { name, scope: scope.parent ? 'o' : 'm', isUnsure: false };
}

/** What can be read anywhere in a function's body: the outer variables that it uses, `this`, its `var`s and parameters. */
export function variablesAtStart(owner: Owner, secrets: readonly Binding[]): Readable[] {
  const own = owner.variables.filter(({ isCode }) => !isCode);
  const start = owner.node?.start ?? 0;
  const extra = owner.parent ? secrets.filter((secret) => secret.first < start && !isShadowed(secret, owner)) : [];
  const outer = [...new Set([...[...owner.outer].slice(0, MAX_OUTER), ...extra])].map(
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

function isShadowed(secret: Binding, { scope }: Owner): boolean {
  return resolve(secret.name, scope) !== secret;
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
