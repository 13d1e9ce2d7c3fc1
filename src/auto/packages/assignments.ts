/**
 * Calls `listener` with each instance when a field is first assigned to it, as in its constructor. Unlike a wrapper
 * of the constructor, the setter is in no later stack.
 */
export function onAssigned<Instance extends object>(
  prototype: object,
  key: string,
  listener: (instance: Instance) => void,
): void {
  Object.defineProperty(prototype, key, {
    configurable: true,
    set(this: Instance, value: unknown) {
      defineDataProperty(this, key, value);
      listener(this);
    },
  });
}

export function defineDataProperty(owner: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(owner, key, { value, writable: true, enumerable: true, configurable: true });
}
