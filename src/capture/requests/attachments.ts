export interface Attachments<Value> {
  get(owner: object): Value | undefined;
  set(owner: object, value: Value): void;
}

/** A class that extends it puts its private fields on `owner`. */
// biome-ignore lint/complexity/useArrowFunction: it is a constructor
const Owner = function (owner: object): object {
  return owner;
} as unknown as new (
  owner: object,
) => object;

/**
 * Works as a WeakMap does, for owners that come and go by the thousand, which a WeakMap makes dear to collect. The
 * value is a private field of its owner, where no other code can see it.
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
