import type { LocalsSource } from '../../capture/incident/locals.js';
import { Connection } from '../inspector/connection.js';
import type { Watcher } from '../watcher.js';
import { Locals } from './locals.js';
import { NOTES, OBSTACLES } from './notes.js';

/** This thread's, while the watcher is on. A stall's locals come from it too. */
export let activeLocals: Locals | undefined;

const UNAVAILABLE: LocalsSource = {
  obtain: () => false,
  setWaiting() {},
  stackOf: () => undefined,
  explain: () => NOTES.aside(OBSTACLES.denied),
};

/** Pauses at each throw through V8's debugger, and keeps the application's frames for the error's incident. */
export const localsWatcher: Watcher = {
  name: 'locals',
  start(host) {
    const connection = connect();
    if (connection) activeLocals = new Locals(host, connection);
    else host.notWatching('locals', OBSTACLES.denied);
    host.internals.useLocals(activeLocals ?? UNAVAILABLE);
  },
};

/** Node.js can be built without the inspector, and `--permission` denies it. */
function connect(): Connection | undefined {
  try {
    return new Connection();
  } catch {
    return undefined;
  }
}
