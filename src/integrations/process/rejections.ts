import type { EventEmitter } from 'node:events';
import { watchDomainRejections } from './domain-rejections.js';
import { hideListener } from './hidden-listener.js';

const EVENT = 'unhandledRejection';
const MODE = /--unhandled[-_]rejections[= ]+"?([\w-]+)/g;

const events: EventEmitter = process;

/**
 * `uncaughtExceptionMonitor` misses rejections that do not end the process. An `unhandledRejection` listener sees them,
 * but would itself keep the process from ending. So ours listens only while the application has one too, or in a mode
 * where listeners change nothing.
 */
export function watchRejections(capture: (reason: unknown) => void): void {
  const mode = [...`${nodeOptionsAtStart()} ${process.execArgv.join(' ')}`.matchAll(MODE)].at(-1)?.[1];
  // In strict mode every rejection is raised as an exception first.
  if (mode === 'strict') return;
  watchDomainRejections(capture);
  const listener = (reason: unknown): void => capture(reason);
  let [isListening, isHidden] = [false, false];
  const listen = (): void => {
    if (isListening) return;
    if (!isHidden) hideListener(events, EVENT, listener);
    [isListening, isHidden] = [true, true];
    events.prependListener(EVENT, listener);
  };
  const update = (): void => {
    if (mode === 'warn' || mode === 'none' || events.listenerCount(EVENT) > 0) listen();
    else if (isListening) events.off(EVENT, listener);
  };
  update();
  events.on('newListener', (event) => event === EVENT && listen());
  events.on('removeListener', (event, removed) => {
    if (event !== EVENT) return;
    // `removeAllListeners` takes ours too.
    if (removed === listener) isListening = false;
    update();
  });
}

/**
 * `NODE_OPTIONS` as it was at the start, since the application may have changed it for its children. Empty if that is
 * unknown: listening as in the default mode is harmless in every mode.
 */
function nodeOptionsAtStart(): string {
  const current = process.env.NODE_OPTIONS ?? '';
  const flags = process.execArgv.join(' ');
  // If ffdc was loaded by a flag, this runs before the application can change the variable.
  const isUntouched = `${current} ${flags}`.includes('ffdc');
  try {
    const environment = process.getBuiltinModule('node:fs').readFileSync('/proc/self/environ', 'latin1');
    const original = environment.split('\0').find((variable) => variable.startsWith('NODE_OPTIONS='));
    if (original !== undefined || !flags.includes('--env-file')) return original ?? '';
  } catch {
    // Not Linux, or not allowed to look.
  }
  return isUntouched ? current : '';
}
