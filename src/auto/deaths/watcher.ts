import type { Watcher } from '../watcher.js';

export const deathsWatcher: Watcher = {
  name: 'deaths',
  start: (host) => host.leaving('deaths', 'not built yet'),
};
