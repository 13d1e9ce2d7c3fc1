import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { folder } from '../../support/files.js';
import { cli } from '../../support/processes.js';
import { ANNOUNCE, plain } from '../../support/services.js';

/** The alias `<name>-oldest` is for a version that another package cannot have as its peer. */
export function packageFolder(from, name) {
  const folder = join(from, 'node_modules', name);
  return existsSync(`${folder}-oldest`) ? `${folder}-oldest` : folder;
}

/** An application with these of the packages in `from` installed, and without ffdc. */
export function installed(files, packages, from = import.meta.dirname) {
  const dependencies = Object.fromEntries(packages.map((name) => [name, '*']));
  const manifest = { name: 'shop', type: 'module', scripts: { start: 'node main.js' }, dependencies };
  const cwd = folder({ 'package.json': manifest, ...files });
  for (const name of packages) {
    mkdirSync(dirname(join(cwd, 'node_modules', name)), { recursive: true });
    symlinkSync(packageFolder(from, name), join(cwd, 'node_modules', name));
  }
  return cwd;
}

/** The same script as CommonJS. Its imports are on lines of their own. */
export function asCommonJs(code) {
  const body = code
    .replace(/import '(.*)';/g, "require('$1');")
    .replace(/import (.*) from '(.*)';/g, "const $1 = require('$2');");
  return `(async () => { ${body} })();`;
}

/** What each framework's application does in its routes. */
export const SHOP = `
  const order = async (id, body) => { console.log('ordering', id); await null; return body.cart.total; };
  const failure = (status) => Object.assign(new Error('failed with ' + status), { status, statusCode: status });`;

/** Asks for two failing orders, a 404 and a healthy page, and checks that the orders alone are on record, whole. */
export async function expectShop(app, { pattern = '/orders/:id', watches }) {
  const statuses = [];
  for (const [path, body] of [
    ['/orders/7', { note: 'gift' }],
    ['/orders/8', { note: 'x' }],
    ['/gone'],
    ['/nowhere'],
    ['/ok'],
  ])
    statuses.push((await app.ask(path, body)).status);
  expect(statuses).toEqual([500, 500, 404, 404, 200]);
  const counts = Object.entries(await app.finish());
  expect(counts).toEqual([[expect.stringMatching(`^POST ${pattern}:main\\.\\w+:TypeError$`), 2]]);
  const { context, breadcrumbs } = plain(await app.incident('TypeError'));
  expect(context[0]).toMatchObject({ url: '/orders/7', params: { id: '7' }, body: { note: 'gift' } });
  expect(breadcrumbs.map(({ message }) => message)).toContain('log: ordering 7');
  await expectWatching(app, watches);
}

export async function expectWatching({ store }, what) {
  const { writers } = JSON.parse((await cli(['status', '--json', store])).out);
  expect(writers.flatMap(({ watching }) => watching)).toContainEqual(expect.stringMatching(`^${what}\\.\\d`));
}

export const HAPI_APP = `import Hapi from '@hapi/hapi';
  import Boom from '@hapi/boom';
  ${SHOP}
  const server = Hapi.server({ port: 0, host: '127.0.0.1' });
  server.route([
    { method: 'POST', path: '/orders/{id}', handler: (request) => order(request.params.id, request.payload) },
    { method: 'GET', path: '/gone', handler() { throw Boom.notFound(); } },
    { method: 'GET', path: '/ok', handler: () => 'ok' },
  ]);
  await server.start();
  (${ANNOUNCE}).call(server.listener);`;

export function nestApp(platform) {
  const adapter = platform === 'fastify' ? 'new FastifyAdapter(), ' : '';
  return `import 'reflect-metadata';
    import { Body, Controller, Get, Logger, Module, NotFoundException, Param, Post } from '@nestjs/common';
    import { NestFactory } from '@nestjs/core';
    ${adapter && "import { FastifyAdapter } from '@nestjs/platform-fastify';"}
    ${SHOP}
    class Orders {
      place(id, body) { return order(id, body); }
      gone() { throw new NotFoundException(); }
      ok() { return 'ok'; }
      job() { new Logger('Jobs').error('job failed', new RangeError('no slot').stack); return 'ok'; }
    }
    const route = (name, decorator) => decorator(Orders.prototype, name, Object.getOwnPropertyDescriptor(Orders.prototype, name));
    Param('id')(Orders.prototype, 'place', 0);
    Body()(Orders.prototype, 'place', 1);
    route('place', Post('orders/:id'));
    for (const name of ['gone', 'ok', 'job']) route(name, Get(name));
    Controller()(Orders);
    class Shop {}
    Module({ controllers: [Orders] })(Shop);
    const app = await NestFactory.create(Shop, ${adapter}{});
    await app.listen(0, '127.0.0.1');
    process.stdout.write('port ' + app.getHttpServer().address().port + '\\n');`;
}

export const SCHEMA = `
  const typeDefs = 'type Order { total: Int! } type Query { order(id: Int): Order, mine: Int, ok: Int }';
  const resolvers = {
    Query: {
      order: () => ({}),
      mine() { throw new GraphQLError('sign in first', { extensions: { code: 'UNAUTHENTICATED' } }); },
      ok: () => 1,
    },
    Order: { total: async (order) => order.cart.total },
  };`;

/** The internal error alone is on record, once a request, though it passes the fields above it and is logged. */
export async function expectGraph(app, path) {
  for (const query of [
    '{ order(id: 7) { total } }',
    '{ order(id: 8) { total } }',
    '{ mine }',
    '{ ok }',
    '{ none }',
    '{',
  ])
    await app.ask(path, { query });
  expect(Object.entries(await app.finish())).toEqual([[expect.stringMatching(/^POST .*main\.\w+:TypeError$/), 2]]);
  expect(plain((await app.incident('TypeError')).context).slice(0, 2)).toMatchObject([
    { url: path },
    { field: 'order.total', operation: '{ order(id: 7) { total } }' },
  ]);
}

export const expressApp = (name) => `import express from '${name}';
  import bodyParser from 'body-parser';
  ${SHOP}
  express()
    .use(bodyParser.json())
    .post('/orders/:id', (request, response, next) => order(request.params.id, request.body).catch(next))
    .get('/gone', () => { throw failure(404); })
    .get('/ok', (request, response) => response.end())
    .listen(0, '127.0.0.1', ${ANNOUNCE});`;

export const fastifyApp = (name) => `import Fastify from '${name}';
  ${SHOP}
  const app = Fastify({ logger: true })
    .post('/orders/:id', (request) => order(request.params.id, request.body))
    .get('/gone', () => { throw failure(404); })
    .get('/ok', () => 'ok');
  await app.listen({ port: 0, host: '127.0.0.1' });
  (${ANNOUNCE}).call(app.server);`;

export const KOA_APP = `import Koa from 'koa';
  import { Router } from '@koa/router';
  import { bodyParser } from '@koa/bodyparser';
  ${SHOP}
  const router = new Router()
    .post('/orders/:id', (context) => order(context.params.id, context.request.body))
    .get('/gone', (context) => context.throw(404))
    .get('/ok', (context) => { context.body = 'ok'; });
  new Koa().use(bodyParser()).use(router.routes()).listen(0, '127.0.0.1', ${ANNOUNCE});`;

export const honoApp = (setUp) => `import { Hono } from 'hono';
  import { HTTPException } from 'hono/http-exception';
  import { serve } from '@hono/node-server';
  ${SHOP}
  const orders = new Hono().post('/:id', async (c) => order(c.req.param('id'), await c.req.json()));
  const app = new Hono()${setUp}
    .route('/orders', orders)
    .get('/gone', () => { throw new HTTPException(404); })
    .get('/ok', (c) => c.text('ok'));
  serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }).on('listening', ${ANNOUNCE});`;

export const HONO_SILENT =
  ".basePath('/').use((c, next) => next()).onError((error, c) => c.text('sorry', error.status ?? 500))";

export const APOLLO_APP = `import { ApolloServer } from '@apollo/server';
  import { startStandaloneServer } from '@apollo/server/standalone';
  import { GraphQLError } from 'graphql';
  ${SCHEMA}
  const { url } = await startStandaloneServer(new ApolloServer({ typeDefs, resolvers }), { listen: { port: 0, host: '127.0.0.1' } });
  console.log('port', new URL(url).port);`;
