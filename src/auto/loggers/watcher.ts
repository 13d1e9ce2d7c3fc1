import { hookPackages } from '../packages/loading.js';
import type { Watcher } from '../watcher.js';
import { BUNYAN } from './bunyan.js';
import { NEST_LOGGER } from './nest.js';
import { CONSOLA, LOG4JS, NODE_RED, WINSTON } from './others.js';
import { PINO, watchPino } from './pino.js';
import { watchStreams } from './streams.js';

export const loggersWatcher: Watcher = {
  name: 'loggers',
  start(host) {
    host.reports.watch();
    hookPackages(host, [...PINO, WINSTON, BUNYAN, LOG4JS, ...CONSOLA, NEST_LOGGER, NODE_RED]);
    watchPino(host);
    watchStreams(host);
  },
};
