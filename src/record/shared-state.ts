const STATES = Symbol.for('ffdc.states');

/**
 * The one object of this name in the thread. The build copies a module into each bundle that uses it, such as `ffdc` and
 * `ffdc/auto`, so a module's own variable will do only for a cache. Other versions of the package get the same object, so
 * a change of its form needs a new name.
 */
export function sharedState<State extends object>(name: string, initial: State): State {
  if (!(STATES in globalThis)) Reflect.defineProperty(globalThis, STATES, { value: new Map() });
  const states: Map<string, object> | undefined = Reflect.get(globalThis, STATES);
  if (!states?.has(name)) states?.set(name, initial);
  return (states?.get(name) ?? initial) as State;
}
