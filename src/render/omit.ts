type FieldName = string | symbol;

/** Any class, abstract or with a private constructor too. */
export interface ClassLike {
  readonly name: string;
  readonly prototype: unknown;
}

const OMITTED = Symbol.for('ffdc.omitted');

/**
 * Keeps the values of these fields out of every incident, for the class and its subclasses. Their names still show.
 *
 * @example
 * omitFields(Card, 'number', 'cvc');
 */
export function omitFields(type: ClassLike, ...names: (string | symbol)[]): void {
  if (typeof type !== 'function' || typeof (type as ClassLike).prototype !== 'object') {
    throw new TypeError("ffdc: omitFields takes a class and then field names, as in omitFields(Card, 'number').");
  }
  for (const name of names) {
    if (typeof name !== 'string' && typeof name !== 'symbol') {
      throw new TypeError(
        "ffdc: omitFields takes each field name on its own, as in omitFields(Card, 'number', 'cvc').",
      );
    }
    omit((type as ClassLike).prototype as object, name);
  }
}

/**
 * `omitFields` as a decorator. It works as a standard decorator and under `experimentalDecorators`.
 *
 * @example
 * class Card { @ffdcOmit number = ''; }
 */
export function ffdcOmit(target: unknown, context: ClassMemberDecoratorContext): void;
export function ffdcOmit(target: object, name: string | symbol, descriptor?: PropertyDescriptor): void;
export function ffdcOmit(target: unknown, context: ClassMemberDecoratorContext | FieldName): unknown {
  if (typeof context !== 'object') return omit(target as object, context);
  // A standard decorator never sees its class, so the class is marked when an instance is made.
  function markClass(this: unknown, initialValue?: unknown): unknown {
    const { name, static: isStatic } = context as ClassMemberDecoratorContext;
    omit(isStatic ? this : Object.getPrototypeOf(this), name);
    return initialValue;
  }
  return context.kind === 'field' ? markClass : context.addInitializer(markClass);
}

/** The omitted fields of an object with these prototypes. */
export function omittedFields(prototypes: readonly object[]): Set<FieldName> | undefined {
  const registry = (globalThis as GlobalWithRegistry)[OMITTED];
  if (!registry) return undefined;
  let all: Set<FieldName> | undefined;
  for (const prototype of prototypes) {
    const names = registry.get(prototype);
    if (names) all = all ? new Set([...all, ...names]) : names;
  }
  return all;
}

/** The registry is on `globalThis`, so that an omission applies to every copy of the package in the process. */
interface GlobalWithRegistry {
  [OMITTED]?: WeakMap<object, Set<FieldName>>;
}

function omit(prototype: object, name: FieldName): void {
  if (!(OMITTED in globalThis)) Object.defineProperty(globalThis, OMITTED, { value: new WeakMap() });
  const registry = (globalThis as GlobalWithRegistry)[OMITTED] as Required<GlobalWithRegistry>[typeof OMITTED];
  registry.set(prototype, (registry.get(prototype) ?? new Set<FieldName>()).add(name));
}
