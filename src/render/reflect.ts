import { types } from 'node:util';

// Everything here looks at the application's objects without running the application's code: no getter, no proxy
// trap, no toString, no Symbol.hasInstance.

/** Returned instead of a property's value when it has a getter, or when reading it threw. */
export const GETTER: unique symbol = Symbol('getter');
export const THREW: unique symbol = Symbol('threw');

const MAX_PROTOTYPES = 64;

const { isProxy } = types;

export function isObjectLike(value: unknown): value is object {
  return (typeof value === 'object' && value !== null) || typeof value === 'function';
}

/** Whether the value is an object or function that can be inspected without running a proxy's trap. */
export function isReadable(value: unknown): value is object {
  return isObjectLike(value) && !isProxy(value);
}

export function ownProperty(object: object, key: PropertyKey): unknown {
  try {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    return descriptor?.get ? GETTER : descriptor?.value;
  } catch {
    // A module's export that is not initialised yet throws even here.
    return THREW;
  }
}

/** An own or inherited data property. */
export function property(object: unknown, key: PropertyKey): unknown {
  const descriptor = findDescriptor(object, key);
  return descriptor?.get ? GETTER : descriptor?.value;
}

export function stringProperty(object: unknown, key: PropertyKey): string | undefined {
  const value = property(object, key);
  return typeof value === 'string' ? value : undefined;
}

/** The first items of a list; undefined for anything else. */
export function firstItems(list: unknown, limit: number): unknown[] | undefined {
  if (!isReadable(list) || !Array.isArray(list)) return undefined;
  const items: unknown[] = [];
  for (let index = 0; index < list.length && index < limit; index++) items.push(ownProperty(list, index));
  return items;
}

/** Like `property`, but runs a getter that the prototype `owner` has. Only for classes that are built into Node.js. */
export function platformProperty(object: object, owner: object, key: PropertyKey): unknown {
  const getter = Object.hasOwn(object, key) ? undefined : findDescriptor(owner, key)?.get;
  return getter ? getter.call(object) : property(object, key);
}

/** The object's prototypes, nearest first, as far as the first proxy. */
export function prototypesOf(object: object): object[] {
  const chain: object[] = [];
  let link: unknown = Object.getPrototypeOf(object);
  for (; isReadable(link) && chain.length < MAX_PROTOTYPES; link = Object.getPrototypeOf(link)) chain.push(link);
  return chain;
}

/** The name of the class that owns this very prototype, or `''`. */
export function ownerName(prototype: object): string {
  const owner = ownProperty(prototype, 'constructor');
  const name = typeof owner === 'function' && isReadable(owner) ? ownProperty(owner, 'name') : '';
  return typeof name === 'string' ? name : '';
}

export function classNameOf(prototypes: readonly object[]): string {
  for (const prototype of prototypes) {
    const name = ownerName(prototype);
    if (name) return name;
  }
  return 'Object';
}

/** The prototype whose `Symbol.toStringTag` is `brand`, as on web classes such as `Headers` or `DOMException`. */
export function brandedPrototype(prototypes: readonly object[], brand: string): object | undefined {
  return prototypes.find((prototype) => ownProperty(prototype, Symbol.toStringTag) === brand);
}

/** Reads an own property, and runs its getter only if that is V8's, as for an error's `stack` from Node.js 22 on. */
export function engineProperty(object: object, key: PropertyKey): unknown {
  const descriptor = Object.getOwnPropertyDescriptor(object, key);
  return descriptor?.get && isEngineGetter(descriptor.get) ? descriptor.get.call(object) : descriptor?.value;
}

let lastEngineGetter: unknown;

/** V8's own getters are native and have no name. A bound function looks native too, but has a name. */
function isEngineGetter(getter: () => unknown): boolean {
  if (getter === lastEngineGetter) return true;
  const isNative = isNativeFunction(getter, '');
  if (isNative) lastEngineGetter = getter;
  return isNative;
}

export function isNativeFunction(value: unknown, name: string): value is () => unknown {
  return (
    typeof value === 'function' &&
    isReadable(value) &&
    ownProperty(value, 'name') === name &&
    Function.prototype.toString.call(value) === `function ${name}() { [native code] }`
  );
}

function findDescriptor(object: unknown, key: PropertyKey): PropertyDescriptor | undefined {
  let link = object;
  for (let hops = 0; isReadable(link) && hops < MAX_PROTOTYPES; hops++, link = Object.getPrototypeOf(link)) {
    try {
      const descriptor = Object.getOwnPropertyDescriptor(link, key);
      if (descriptor) return descriptor;
    } catch {
      return { value: THREW };
    }
  }
  return undefined;
}
