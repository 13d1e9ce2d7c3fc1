import { hookEsModules, whenListening } from '../packages/es-modules.js';
import { hookPackages } from '../packages/loading.js';
import type { Watcher } from '../watcher.js';
import { EXPRESS } from './express.js';
import { FASTIFY, watchFastify } from './fastify.js';
import { GRAPHQL, GRAPHQL_ESM } from './graphql.js';
import { HAPI } from './hapi.js';
import { HONO, watchHono } from './hono.js';
import { KOA } from './koa.js';
import { NEST, NEST_ESM } from './nest.js';
import { NEXT } from './next.js';

export const frameworksWatcher: Watcher = {
  name: 'frameworks',
  start(host) {
    host.internals.sightings.watch();
    hookPackages(host, [...EXPRESS, FASTIFY, KOA, HAPI, HONO, NEST, GRAPHQL, NEXT]);
    whenListening(host, () => hookEsModules(host, [NEST_ESM, GRAPHQL_ESM]));
    watchFastify(host);
    watchHono(host);
  },
};
