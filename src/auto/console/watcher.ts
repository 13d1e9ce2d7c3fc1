import type { Watcher } from '../watcher.js';

export const consoleWatcher: Watcher = {
  name: 'console',
  start: (host) => host.leaving('console', 'not built yet'),
};
