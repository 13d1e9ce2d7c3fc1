import type { Watcher } from '../watcher.js';

export const frameworksWatcher: Watcher = {
  name: 'frameworks',
  start: (host) => host.leaving('frameworks', 'not built yet'),
};
