import type { Host } from '../watcher.js';

// biome-ignore lint/suspicious/noExplicitAny: each hook names the types of its own package
type Method = (this: any, ...args: any[]) => unknown;

/**
 * Has `listener` called before each call of a method, with the same receiver and arguments. Nothing that it throws
 * reaches the caller. The wrapper adds a stack frame, so it suits methods that call little of the application's code.
 */
export function before(host: Host, owner: object, name: PropertyKey, listener: Method): Method {
  return replace(
    owner,
    name,
    (original) =>
      function (...args) {
        try {
          listener.apply(this, args);
        } catch (failure) {
          warnOfFailure(host, failure);
        }
        return original.apply(this, args);
      },
  );
}

/** Has `listener` called after each call of a method that returns, with the result and then the arguments. */
export function after(host: Host, owner: object, name: PropertyKey, listener: Method): Method {
  return replace(
    owner,
    name,
    (original) =>
      function (...args) {
        const result = original.apply(this, args);
        try {
          listener.call(this, result, ...args);
        } catch (failure) {
          warnOfFailure(host, failure);
        }
        return result;
      },
  );
}

/** Replaces a method, and throws if there is none. The replacement keeps its name, length and properties. */
export function replace(owner: object, name: PropertyKey, wrap: (original: Method) => Method): Method {
  const original: unknown = Reflect.get(owner, name);
  if (typeof original !== 'function') throw new Error(`it has no method ${String(name)}`);
  const wrapper = Object.assign(wrap(original as Method), original);
  Object.defineProperties(wrapper, { name: { value: original.name }, length: { value: original.length } });
  Object.defineProperty(owner, name, { value: wrapper, writable: true, configurable: true });
  return wrapper;
}

/** Wraps `work` so that whatever it throws is warned of, and does not reach the library that calls it. */
export function contained<Args extends unknown[]>(host: Host, work: (...args: Args) => void): (...args: Args) => void {
  return (...args) => {
    try {
      work(...args);
    } catch (failure) {
      warnOfFailure(host, failure);
    }
  };
}

/** For a catch block around a watcher's work. */
export function warnOfFailure({ internals }: Host, failure: unknown): void {
  // Near the end of the stack there is no room to warn, and an outer catch block will see the error again.
  if (failure instanceof RangeError) return;
  internals.contain('Watching for errors', () => {
    throw failure;
  });
}
