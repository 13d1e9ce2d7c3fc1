import type { EventEmitter } from 'node:events';
import { callerText } from '../../capture/stacks/parse.js';

const NODE_MODULE = 'node:internal/process/promises';

// Taken before the application can install fake timers.
const { nextTick } = process;

/**
 * Node.js gives a rejection inside a `domain` to that domain's `error` listeners, and tells `process` nothing. Loading
 * `node:domain` changes every emitter, so this waits until the application has loaded it.
 */
export function watchDomainRejections(capture: (reason: unknown) => void): void {
  const events: EventEmitter = process;
  const isLoaded = (): boolean => Object.getOwnPropertyDescriptor(process, 'domain')?.get !== undefined;
  // The module adds listeners to `process` as it loads.
  const onNewListener = (): void => {
    if (!isLoaded()) return;
    events.off('newListener', onNewListener);
    nextTick(watchEmits, capture);
  };
  if (isLoaded()) watchEmits(capture);
  else events.on('newListener', onNewListener);
}

/** A getter sees who is about to call `emit`. Unlike a wrapper, it adds no frame to the stacks that are printed. */
function watchEmits(capture: (reason: unknown) => void): void {
  const { errorMonitor } = process.getBuiltinModule('node:events');
  const { prototype } = process.getBuiltinModule('node:domain').Domain;
  if (Object.hasOwn(prototype, 'emit')) return;
  function get(this: EventEmitter): unknown {
    // Without a listener the reason is thrown, and captured as an uncaught error.
    if (this.listenerCount('error') > 0 && callerText(get, 1).includes(NODE_MODULE))
      this.once(errorMonitor, (reason) => capture(reason));
    return Reflect.get(Object.getPrototypeOf(prototype), 'emit');
  }
  function set(this: EventEmitter, value: unknown): void {
    Object.defineProperty(this, 'emit', { value, writable: true, enumerable: true, configurable: true });
  }
  Reflect.defineProperty(prototype, 'emit', { get, set, configurable: true });
}
