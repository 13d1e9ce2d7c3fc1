import type { EventEmitter } from 'node:events';
import { adapt } from './adapter.js';

const INSTALLED = Symbol.for('ffdc.registered');
const SIGNALS = ['SIGTERM', 'SIGINT'] as const;

/** `NODE_OPTIONS` reaches `npm start` before it reaches the application, whose extensions have no business there. */
const PACKAGE_MANAGER = /[/\\](?:np[mx]|pnp[mx]|yarn(?:pkg)?|corepack)(?:-cli|-\d[\w.-]*)?(?:\.[cm]?js)?$/;

const events: EventEmitter = process;

export function isPackageManager(): boolean {
  return PACKAGE_MANAGER.test(process.argv[1] ?? '');
}

/** Sets up everything that `ffdc/register` does, once per thread. Resolves when the declared extensions are loaded. */
export async function installProcessHooks(): Promise<void> {
  if (INSTALLED in globalThis || isPackageManager()) return;
  Object.defineProperty(globalThis, INSTALLED, { value: true });
  const { instance, internals } = adapt({});

  const capture = (error: unknown, origin: string): void => {
    internals.contain('Capturing an uncaught error', () => {
      if (internals.isCountedElsewhere(error, origin)) return;
      const site = internals.siteOf(error);
      instance.log(error, undefined, site?.sourceId ?? 'process', site?.probeId ?? origin, { origin });
    });
  };
  watchRejections((reason) => capture(reason, 'unhandledRejection'));
  // A monitor, unlike a handler, leaves what the process prints and its exit status as they are.
  process.on('uncaughtExceptionMonitor', capture);

  // A signal listener cannot run while JavaScript is busy, so none is added until there are counts to lose.
  const guards = process.getBuiltinModule('node:worker_threads').isMainThread
    ? SIGNALS.map((signal) => signalGuard(signal, instance.flush, internals.end))
    : [];
  let hasCounts = false;
  internals.onCount(() => {
    for (const arm of guards) arm();
    if (!hasCounts && guards.length > 0) process.once('beforeExit', takePendingSignals);
    hasCounts = true;
  });
  await instance.loadExtensions();
}

/**
 * A signal that arrives during the last piece of work would go unread, and the process would end with status 0. One
 * more turn of the event loop reads it. That repeats `beforeExit`, so it is not done behind a listener's back.
 */
function takePendingSignals(): void {
  if (events.listenerCount('beforeExit') === 0) setImmediate(() => {});
}

/**
 * The monitor misses rejections that do not end the process. A listener sees them, but would itself keep the process
 * from ending, so it listens only while the application does too, or in a mode where listeners change nothing.
 */
function watchRejections(capture: (reason: unknown) => void): void {
  const flags = `${process.env.NODE_OPTIONS ?? ''} ${process.execArgv.join(' ')}`;
  const mode = [...flags.matchAll(/--unhandled-rejections[= ]([\w-]+)/g)].at(-1)?.[1];
  // In strict mode every rejection is raised as an exception first.
  if (mode === 'strict') return;
  const EVENT = 'unhandledRejection';
  const listener = (reason: unknown): void => capture(reason);
  const hasOthers = (): boolean => events.listeners(EVENT).some((other) => other !== listener);
  const listen = (): void =>
    void (events.listeners(EVENT).includes(listener) || events.prependListener(EVENT, listener));
  if (mode === 'warn' || mode === 'none' || hasOthers()) listen();
  if (mode === 'warn' || mode === 'none') return;
  events.on('newListener', (event, added) => event === EVENT && added !== listener && listen());
  events.on('removeListener', (event) => event === EVENT && !hasOthers() && events.off(EVENT, listener));
}

/** Returns the function that arms the guard. On the signal it publishes the counts and then steps aside. */
function signalGuard(signal: NodeJS.Signals, flush: () => void, end: () => void): () => void {
  let handledJustNow = false;
  let isSteppingAside = false;
  const listener = (received: unknown): void => {
    // Gone before the application's handlers run, since some end the process only if they are the last listener.
    events.off(signal, listener);
    // A handler that logs and then sends the signal again must not find us back in its way.
    isSteppingAside = true;
    setImmediate(() => {
      isSteppingAside = false;
      arm();
    }).unref();
    // `process.emit('SIGINT')` is no signal, and would have ended nothing.
    if (handledJustNow || events.listenerCount(signal) > 0 || received !== signal) {
      flush();
      return;
    }
    end();
    process.kill(process.pid, signal);
  };
  // A `once` handler that was put before ours has removed itself by the time ours runs.
  events.on('removeListener', (event, removed) => {
    if (event !== signal || removed === listener) return;
    handledJustNow = true;
    process.nextTick(() => {
      handledJustNow = false;
    });
  });
  const arm = (): void => {
    if (!isSteppingAside && !events.listeners(signal).includes(listener)) events.prependListener(signal, listener);
  };
  return arm;
}
