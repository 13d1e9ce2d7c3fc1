import type { EventEmitter } from 'node:events';

const EVENT = 'unhandledRejection';
const MODE = /--unhandled[-_]rejections[= ]+"?([\w-]+)/g;

const events: EventEmitter = process;

/**
 * The monitor misses rejections that do not end the process. A listener sees them, but would itself keep the process
 * from ending, so it listens only while the application does too, or in a mode where listeners change nothing.
 */
export function watchRejections(capture: (reason: unknown) => void): void {
  const mode = [...`${nodeOptionsAtStart()} ${process.execArgv.join(' ')}`.matchAll(MODE)].at(-1)?.[1];
  // In strict mode every rejection is raised as an exception first.
  if (mode === 'strict') return;
  const listener = (reason: unknown): void => capture(reason);
  const hasOthers = (): boolean => events.listeners(EVENT).some((other) => other !== listener);
  const listen = (): void =>
    void (events.listeners(EVENT).includes(listener) || events.prependListener(EVENT, listener));
  if (mode === 'warn' || mode === 'none' || hasOthers()) listen();
  if (mode === 'warn' || mode === 'none') return;
  events.on('newListener', (event, added) => event === EVENT && added !== listener && listen());
  events.on('removeListener', (event) => event === EVENT && !hasOthers() && events.off(EVENT, listener));
}

/**
 * The `NODE_OPTIONS` that Node.js obeyed, which the application may since have set for its children. Where that cannot
 * be told there are none: the default mode's way of listening is harmless in every mode.
 */
function nodeOptionsAtStart(): string {
  const current = process.env.NODE_OPTIONS ?? '';
  const flags = process.execArgv.join(' ');
  // Loaded by a flag, this runs before the application does.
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
