import { withoutInsertions } from '../plan.js';

const { apply } = Reflect;

/** The built-in that each of our functions stands in for. */
const originals = new WeakMap<object, unknown>();

/** Has `toString` give the original's text for a replacement, which it returns. */
export function standingFor<Replacement extends object>(original: unknown, replacement: Replacement): Replacement {
  originals.set(replacement, original);
  return replacement;
}

export function checkFunctionText(): void {
  // `--require` runs before Node.js freezes them.
  const willFreeze = `${process.execArgv} ${process.env.NODE_OPTIONS}`.replaceAll('_', '-').includes('--frozen-intr');
  if (willFreeze || !Object.getOwnPropertyDescriptor(Function.prototype, 'toString')?.writable)
    throw new Error('the built-in objects are frozen');
}

/** Has a function's text be what was written, so that it can be sent to a worker or a browser. */
export function showFunctionText(): void {
  const original = Function.prototype.toString;
  // Like the built-in, a method is no constructor and has no `prototype`.
  const methods = {
    toString(this: object): string {
      const text: string = apply(original, originals.get(this) ?? this, []);
      return typeof text === 'string' ? withoutInsertions(text) : text;
    },
  };
  Object.defineProperty(Function.prototype, 'toString', { value: standingFor(original, methods.toString) });
}
