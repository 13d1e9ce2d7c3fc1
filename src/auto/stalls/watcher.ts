import type { Watcher } from '../watcher.js';

export const stallsWatcher: Watcher = {
  name: 'stalls',
  start: (host) => host.leaving('stalls', 'not built yet'),
};
