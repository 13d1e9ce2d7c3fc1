import type { EventEmitter } from 'node:events';

type Listener = (...args: never[]) => void;

/**
 * Leaves `listener` out when the application lists or counts the listeners of `event`. It would otherwise remove ours
 * in place of its own, or take ours for a handler.
 */
export function hideListener(emitter: EventEmitter, event: string, listener: Listener): void {
  const { listeners, rawListeners, listenerCount } = emitter;
  const others = (all: unknown[]): unknown[] => all.filter((other) => other !== listener);
  const methods = {
    listeners(this: EventEmitter, name: string) {
      return others(listeners.call(this, name));
    },
    rawListeners(this: EventEmitter, name: string) {
      return others(rawListeners.call(this, name));
    },
    listenerCount(this: EventEmitter, name: string, only?: Listener) {
      const hidden = name === event && !only ? listenerCount.call(this, name, listener) : 0;
      return listenerCount.call(this, name, only) - hidden;
    },
  };
  for (const [name, value] of Object.entries(methods))
    Reflect.defineProperty(emitter, name, { value, writable: true, configurable: true });
}
