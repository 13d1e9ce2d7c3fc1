import type { EventEmitter } from 'node:events';
import type { ReadStream } from 'node:tty';

const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

const events: EventEmitter = process;

// Taken before the application can install fake timers.
const { setImmediate } = globalThis;
const { nextTick } = process;

/** Returns a function after whose call SIGTERM and SIGINT publish the counts before they take effect. */
export function flushOnSignals(flush: () => void, end: () => void): () => void {
  let guards: (() => void)[] | undefined;
  return () => {
    if (!process.getBuiltinModule('node:worker_threads').isMainThread) return;
    if (!guards) process.once('beforeExit', takePendingSignals);
    guards ??= SIGNALS.map((signal) => signalGuard(signal, flush, end));
    for (const arm of guards) arm();
  };
}

/**
 * A signal that arrives during the last piece of work would reach no listener, and the process would end with status 0.
 * One more turn of the event loop delivers it. That emits `beforeExit` again, so it is skipped if the application
 * listens for that.
 */
function takePendingSignals(): void {
  if (events.listenerCount('beforeExit') === 0) setImmediate(() => {});
}

/**
 * Returns the function that adds the signal's listener. That listener publishes the counts, and leaves the signal its
 * usual effect.
 */
function signalGuard(signal: NodeJS.Signals, flush: () => void, end: () => void): () => void {
  let handledJustNow = false;
  let isRemoved = false;
  const listener = (received: unknown): void => {
    // Our listener is removed before the application's run, since some end the process only if they are the last
    // listener.
    events.off(signal, listener);
    // If a handler logs and then sends the signal again, the logging must not add our listener back before that.
    isRemoved = true;
    setImmediate(() => {
      isRemoved = false;
      arm();
    }).unref();
    // `process.emit('SIGINT')` is no signal, and would have ended nothing.
    if (handledJustNow || events.listenerCount(signal) > 0 || received !== signal) {
      flush();
      return;
    }
    end();
    restoreStandardStreams();
    process.kill(process.pid, signal);
  };
  // A `once` handler that was put before ours has removed itself by the time ours runs.
  events.on('removeListener', (event, removed) => {
    if (event !== signal || removed === listener) return;
    handledJustNow = true;
    nextTick(() => {
      handledJustNow = false;
    });
  });
  const arm = (): void => {
    if (!isRemoved && !events.listeners(signal).includes(listener)) events.prependListener(signal, listener);
  };
  return arm;
}

interface StandardStream extends Partial<Pick<ReadStream, 'isRaw' | 'setRawMode'>> {
  _handle?: { setBlocking?(isBlocking: boolean): void };
}

/**
 * Does what Node's default handler of these signals does, which the first listener removes for good: ends a terminal's
 * raw mode and makes pipes blocking, for the next program that uses them.
 */
function restoreStandardStreams(): void {
  for (const name of ['stdin', 'stdout', 'stderr'] as const) {
    try {
      const stream = process[name] as StandardStream;
      if (stream.isRaw) stream.setRawMode?.(false);
      stream._handle?.setBlocking?.(true);
    } catch {
      // The terminal has hung up, or the stream is closed.
    }
  }
}
