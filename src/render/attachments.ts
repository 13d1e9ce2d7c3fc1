export interface Attachments<Value> {
  get(owner: object): Value | undefined;
  set(owner: object, value: Value): void;
}

/** A base class whose constructor returns `owner`, so that a subclass puts its private fields on that object. */
// biome-ignore lint/complexity/useArrowFunction: it is a constructor
const Owner = function (owner: object): object {
  return owner;
} as unknown as new (
  owner: object,
) => object;

/**
 * Works as a WeakMap does, for many short-lived keys such as requests. With those, a WeakMap slows garbage collection,
 * and its table stays large. The value is a private field of its owner, where no other code can see it.
 */
export function attachments<Value>(): Attachments<Value> {
  return class Attached extends Owner {
    #value: Value | undefined;

    static get(owner: object): Value | undefined {
      return #value in owner ? owner.#value : undefined;
    }

    static set(owner: object, value: Value): void {
      (#value in owner ? owner : new Attached(owner)).#value = value;
    }
  };
}
