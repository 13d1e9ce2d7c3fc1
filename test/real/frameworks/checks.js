import { expect, test } from 'vitest';
import { read } from '../../support/files.js';
import { ANNOUNCE, PRELOAD, plain, serve } from '../../support/services.js';
import * as apps from './apps.js';
import { expectLogger } from './logger-apps.js';
import { expectNext } from './next-app.js';

/** What `ffdc run --auto` preloads. */
const REQUIRED_PRELOAD = PRELOAD.replace('/esm/', '/cjs/');

const NEST = ['@nestjs/core', '@nestjs/common', '@nestjs/platform-express', 'reflect-metadata'];

const RESTIFY_APP = `import restify from 'restify';
  ${apps.SHOP}
  const server = restify.createServer();
  server.use(restify.plugins.bodyParser());
  server.post('/orders/:id', async (request) => order(request.params.id, request.body));
  server.get('/gone', async () => { throw failure(404); });
  server.get('/ok', async (request, response) => { response.send('ok'); });
  server.listen(0, '127.0.0.1', ${ANNOUNCE});`;

/** The inner application has no error handler of its own, so the outer one's answers. */
const HONO_BUILT_IN_A_REQUEST = `import { Hono } from 'hono';
  import { serve } from '@hono/node-server';
  const build = () => new Hono().onError((error, c) => c.text('sorry', 503)).route('/orders', new Hono().get('/:id', () => null.total));
  serve({ fetch: (request) => build().fetch(request), port: 0, hostname: '127.0.0.1' }).on('listening', ${ANNOUNCE});`;

const GRAPHQL_APP = `import { createServer } from 'node:http';
  import { json } from 'node:stream/consumers';
  import { buildSchema, graphql, GraphQLError } from 'graphql';
  ${apps.SCHEMA}
  const schema = buildSchema(typeDefs);
  const fieldResolver = (source, args, context, { parentType, fieldName }) => resolvers[parentType.name][fieldName](source);
  createServer(async (request, response) => {
    response.end(JSON.stringify(await graphql({ schema, fieldResolver, source: (await json(request)).query })));
  }).listen(0, '127.0.0.1', ${ANNOUNCE});`;

const NODE_RED_APP = `import util from '@node-red/util';
  util.log.init({});
  util.log.warn(new Error('only a warning'));
  util.log.log({ level: util.log.ERROR, type: 'function', id: 'n1', msg: new TypeError('no cart') });
  console.log('port 0');
  setInterval(() => {}, 1000);`;

const shop =
  (code, packages, pattern) =>
  async ({ run, watches }) =>
    apps.expectShop(await run(code, packages), { watches, pattern });

const logger = (name) => (options) => expectLogger(name, options);

/** For each watched package, a check that any of its known versions passes. */
const CHECKS = {
  express: shop(apps.expressApp('express'), ['express', 'body-parser']),
  fastify: shop(apps.fastifyApp('fastify'), ['fastify']),
  koa: shop(apps.KOA_APP, ['koa', '@koa/router', '@koa/bodyparser']),
  '@hapi/hapi': shop(apps.HAPI_APP, ['@hapi/hapi', '@hapi/boom'], '/orders/\\{id\\}'),
  restify: shop(RESTIFY_APP, ['restify']),
  async hono(options) {
    for (const setUp of ['', apps.HONO_SILENT]) await shop(apps.honoApp(setUp), ['hono', '@hono/node-server'])(options);
    const app = await options.run(HONO_BUILT_IN_A_REQUEST, ['hono', '@hono/node-server']);
    expect(await app.ask('/orders/7')).toEqual({ status: 503, body: 'sorry' });
    expect(await app.finish()).toEqual({ [`GET /orders/:id:${options.main}:TypeError`]: 1 });
  },
  async '@nestjs/core'(options) {
    await shop(apps.nestApp('express'), NEST)(options);
    const app = await options.run(apps.nestApp('express'), NEST);
    await app.ask('/job');
    expect(await app.finish()).toEqual({ [`${options.main}#Orders.job:RangeError`]: 1 });
  },
  async graphql({ run, watches }) {
    const app = await run(GRAPHQL_APP, ['graphql']);
    await apps.expectGraph(app, '/graphql');
    await apps.expectWatching(app, watches);
  },
  async '@apollo/server'({ run, main, watches }) {
    const context = 'context: async ({ req }) => req.session.user, listen:';
    const app = await run(apps.APOLLO_APP.replace('listen:', context), ['@apollo/server', 'graphql']);
    await app.ask('/', { query: '{ ok }' });
    expect(await app.finish()).toEqual({ [`POST (no route):${main}:TypeError`]: 1 });
    await apps.expectWatching(app, watches);
  },
  next: ({ from, watches }) => expectNext(from, watches),
  pino: logger('pino'),
  winston: logger('winston'),
  bunyan: logger('bunyan'),
  log4js: logger('log4js'),
  consola: logger('consola'),
  async '@node-red/util'({ run, main }) {
    const app = await run(NODE_RED_APP, ['@node-red/util']);
    await expect.poll(app.counts, { timeout: 30_000 }).toEqual({ [`${main}:TypeError`]: 1 });
    expect(plain((await app.incident('TypeError')).context)).toEqual([{ type: 'function', id: 'n1' }]);
  },
};

const NODE = Number.parseInt(process.versions.node, 10);

/** These have one build for `import` and another for `require`, or are ES modules that can be required. */
const WITH_ES_MODULES = ['hono', '@nestjs/core', 'graphql', '@apollo/server', 'consola'];

/** The version of each watched package that the package.json in `folder` lists. */
export function versionsIn(folder) {
  const { dependencies } = JSON.parse(read(folder, 'package.json'));
  const names = Object.keys(CHECKS).filter((name) => name in dependencies);
  const versionOf = (name) => JSON.parse(read(apps.packageFolder(folder, name), 'package.json')).version;
  return Object.fromEntries(names.map((name) => [name, versionOf(name)]));
}

/** Makes tests of the watched packages in `folder`. `limits` has the major versions of Node.js that run each. */
export function testInstalledPackages(folder, limits) {
  for (const [name, version] of Object.entries(versionsIn(folder))) {
    const { from = NODE, upTo = NODE } = limits[name] ?? {};
    for (const main of WITH_ES_MODULES.includes(name) ? ['main.js', 'main.cjs'] : ['main.js']) {
      const run = (code, packages) => {
        const files = { [main]: main.endsWith('.cjs') ? apps.asCommonJs(code) : code };
        return serve(apps.installed(files, packages, folder), { args: ['--require', REQUIRED_PRELOAD, main] });
      };
      test.skipIf(NODE < from || NODE > upTo)(`${name} ${version} from ${main}`, { timeout: 240_000 }, () =>
        CHECKS[name]({ run, main, from: folder, watches: `${name} ${Number.parseInt(version, 10)}` }),
      );
    }
  }
}
