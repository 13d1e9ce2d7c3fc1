import { hookPackages } from '../packages/loading.js';
import type { Watcher } from '../watcher.js';
import { EXPRESS } from './express.js';
import { FASTIFY, watchFastify } from './fastify.js';
import { APOLLO, GRAPHQL } from './graphql.js';
import { HAPI } from './hapi.js';
import { HONO } from './hono.js';
import { KOA } from './koa.js';
import { NEST } from './nest.js';
import { NEXT } from './next.js';
import { RESTIFY } from './restify.js';

export const frameworksWatcher: Watcher = {
  name: 'frameworks',
  start(host) {
    host.reports.watch();
    hookPackages(host, [...EXPRESS, FASTIFY, KOA, HAPI, RESTIFY, ...HONO, NEST, ...GRAPHQL, ...APOLLO, NEXT]);
    watchFastify(host);
  },
};
