import { omitFields, omittedFields } from '../omit.js';
import { isNativeFunction, ownerName, ownProperty, prototypesOf } from '../reflect.js';

const standIns = new WeakMap<object, object | null>();

/**
 * Gives the copy a class with the names and the omitted fields of the original's. The class itself is the application's,
 * and its methods may keep a closure alive.
 */
export function withClassOf<Copy extends object>(original: object, copy: Copy): Copy {
  return Object.setPrototypeOf(copy, standInFor(prototypesOf(original)));
}

function standInFor([prototype, ...parents]: readonly object[]): object | null {
  if (!prototype) return null;
  const standIn = standIns.get(prototype) ?? newStandIn(prototype, parents);
  standIns.set(prototype, standIn);
  return standIn;
}

function newStandIn(prototype: object, parents: readonly object[]): object | null {
  const [name, omitted] = [ownerName(prototype), omittedFields([prototype])];
  if (isNativeFunction(ownProperty(prototype, 'constructor'), name) && name in globalThis) return prototype;
  if (!name && !omitted) return standInFor(parents);
  const owner = Object.defineProperty(class {}, 'name', { value: name });
  if (omitted) omitFields(owner, ...omitted);
  return Object.setPrototypeOf(owner.prototype, standInFor(parents));
}
