import type { Watcher } from '../watcher.js';

export const loggersWatcher: Watcher = {
  name: 'loggers',
  start: (host) => host.leaving('loggers', 'not built yet'),
};
