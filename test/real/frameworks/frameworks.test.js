import { describe, expect, test } from 'vitest';
import { ANNOUNCE, PRELOAD, serve } from '../../support/services.js';
import {
  APOLLO_APP,
  asCommonJs,
  expectGraph,
  expectShop,
  expressApp,
  fastifyApp,
  HAPI_APP,
  HONO_SILENT,
  honoApp,
  installed,
  KOA_APP,
  nestApp,
  SCHEMA,
} from './apps.js';

const HONO = ['hono', '@hono/node-server'];
const NEST = [
  '@nestjs/core',
  '@nestjs/common',
  '@nestjs/platform-express',
  '@nestjs/platform-fastify',
  'reflect-metadata',
];

const yoga = `import { createServer } from 'node:http';
  import { createSchema, createYoga } from 'graphql-yoga';
  import { GraphQLError } from 'graphql';
  ${SCHEMA}
  createServer(createYoga({ schema: createSchema({ typeDefs, resolvers }) })).listen(0, '127.0.0.1', ${ANNOUNCE});`;

describe.each([
  ['an ES module', 'main.js', (code) => code, ['--import', PRELOAD]],
  ['CommonJS', 'main.cjs', asCommonJs, ['--require', PRELOAD.replace('/esm/', '/cjs/')]],
])('%s', (_, main, convert, flags) => {
  const run = (code, packages) => serve(installed({ [main]: convert(code) }, packages), { args: [...flags, main] });

  test.each([
    ['Express 4', expressApp('express4'), ['express4', 'body-parser'], 'express 4'],
    ['Express 5.1', expressApp('express50'), ['express50', 'body-parser'], 'express 5'],
    ['Express 5', expressApp('express'), ['express', 'body-parser'], 'express 5'],
    ['Fastify 4', fastifyApp('fastify4'), ['fastify4'], 'fastify 4'],
    ['Fastify 5', fastifyApp('fastify'), ['fastify'], 'fastify 5'],
    ['Koa', KOA_APP, ['koa', '@koa/router', '@koa/bodyparser'], 'koa 3'],
    ['hapi', HAPI_APP, ['@hapi/hapi', '@hapi/boom'], '@hapi/hapi 21', '/orders/\\{id\\}'],
    ['Hono', honoApp(''), HONO, 'hono 4'],
    ['Hono with an error handler that prints nothing', honoApp(HONO_SILENT), HONO, 'hono 4'],
    ['Hono’s tiny preset', honoApp(HONO_SILENT).replace("'hono'", "'hono/tiny'"), HONO, 'hono 4'],
    ['NestJS on Express', nestApp('express'), NEST, '@nestjs/core 11'],
    ['NestJS on Fastify', nestApp('fastify'), NEST, '@nestjs/core 11'],
  ])('%s', async (_name, code, packages, watches, pattern) => {
    await expectShop(await run(code, packages), { watches, pattern });
  });

  test('NestJS’s logger', async () => {
    const app = await run(nestApp('express'), NEST);
    await app.ask('/job');
    expect(await app.finish()).toEqual({ [`${main}#Orders.job:RangeError`]: 1 });
  });

  test.each([
    ['Apollo Server', APOLLO_APP, ['@apollo/server', 'graphql']],
    ['GraphQL Yoga', yoga, ['graphql-yoga', 'graphql']],
  ])('%s', async (_name, code, packages) => {
    await expectGraph(await run(code, packages), '/graphql');
  });

  test('Apollo Server’s context function', async () => {
    const context = `async context({ req }) {
      if (req.url === '/stranger') throw new GraphQLError('sign in', { originalError: new Error('expired'), extensions: { code: 'UNAUTHENTICATED' } });
      return req.session.user;
    }, listen:`;
    const app = await run(APOLLO_APP.replace('listen:', context), ['@apollo/server', 'graphql']);
    for (const path of ['/', '/', '/stranger']) await app.ask(path, { query: '{ ok }' });
    expect(await app.finish()).toEqual({ [`POST (no route):${main}:TypeError`]: 2 });
  });
});

test('Koa, with a middleware that answers and emits', async () => {
  const code = `import Koa from 'koa';
    new Koa()
      .on('error', () => {})
      .use((context, next) => next().catch((error) => { context.status = 503; context.app.emit('error', error, context); }))
      .use(() => null.total)
      .listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const app = await serve(installed({ 'main.js': code }, ['koa']));
  for (const id of [1, 2]) await app.ask(`/orders/${id}`);
  expect(await app.finish()).toEqual({ 'GET (no route):main.js:TypeError': 2 });
});

test.each([
  ['an upstream’s 404', "Object.assign(new Error('x'), { status: 404 })", [1]],
  ['its own 404', "Object.assign(new Error('x'), { status: 404, expose: true })", []],
  ['a deliberate GraphQLError', "new GraphQLError('x')", []],
  ['a GraphQLError around a bug', "new GraphQLError('x', { originalError: new TypeError('y') })", [1]],
])('Yoga and %s', async (_, error, counts) => {
  const code = yoga.replace('ok: () => 1', `ok() { throw ${error}; }`);
  const app = await serve(installed({ 'main.js': code }, ['graphql-yoga', 'graphql']));
  await app.ask('/graphql', { query: '{ ok }' });
  expect(Object.values(await app.finish())).toEqual(counts);
});
