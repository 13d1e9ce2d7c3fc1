/** Tells of each instance when a field is first assigned to it, as in its constructor. It is in no stack trace afterwards. */
export function onAssigned<Instance extends object>(
  prototype: object,
  key: string,
  listener: (instance: Instance) => void,
): void {
  Object.defineProperty(prototype, key, {
    configurable: true,
    set(this: Instance, value: unknown) {
      setPlainly(this, key, value);
      listener(this);
    },
  });
}

export function setPlainly(owner: object, key: PropertyKey, value: unknown): void {
  Object.defineProperty(owner, key, { value, writable: true, enumerable: true, configurable: true });
}
