import { hookEsModules, whenListening } from '../packages/es-modules.js';
import { hookPackages } from '../packages/loading.js';
import type { Watcher } from '../watcher.js';
import { BUNYAN } from './bunyan.js';
import { NEST_LOGGER, NEST_LOGGER_ESM } from './nest.js';
import { CONSOLA, CONSOLA_ESM, LOG4JS, NODE_RED, WINSTON } from './others.js';
import { PINO, watchPino } from './pino.js';
import { watchStreams } from './streams.js';

export const loggersWatcher: Watcher = {
  name: 'loggers',
  start(host) {
    host.reports.watch();
    hookPackages(host, [...PINO, WINSTON, BUNYAN, LOG4JS, CONSOLA, NEST_LOGGER, NODE_RED]);
    hookEsModules(host, [CONSOLA_ESM]);
    whenListening(host, () => hookEsModules(host, [NEST_LOGGER_ESM]));
    watchPino(host);
    watchStreams(host);
  },
};
