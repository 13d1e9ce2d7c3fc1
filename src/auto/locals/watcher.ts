import type { Watcher } from '../watcher.js';

export const localsWatcher: Watcher = {
  name: 'locals',
  start: (host) => host.leaving('locals', 'not built yet'),
};
