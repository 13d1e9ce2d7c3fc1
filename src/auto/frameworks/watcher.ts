import { hookPackages } from '../packages/loading.js';
import type { Watcher } from '../watcher.js';
import { EXPRESS } from './express.js';

export const frameworksWatcher: Watcher = {
  name: 'frameworks',
  start(host) {
    host.internals.sightings.watch();
    hookPackages(host, [...EXPRESS]);
  },
};
