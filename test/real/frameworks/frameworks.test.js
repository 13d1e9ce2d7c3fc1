import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ANNOUNCE, PRELOAD, plain, serve } from '../../support/services.js';
import {
  asCommonJs,
  expectGraph,
  expectShop,
  expectWatching,
  HAPI_APP,
  installed,
  nestApp,
  SCHEMA,
  SHOP,
} from './apps.js';

const express = (name) => `import express from '${name}';
  ${SHOP}
  express()
    .use(express.json())
    .post('/orders/:id', (request, response, next) => order(request.params.id, request.body).catch(next))
    .get('/gone', () => { throw failure(404); })
    .get('/ok', (request, response) => response.end())
    .listen(0, '127.0.0.1', ${ANNOUNCE});`;

const fastify = (name) => `import Fastify from '${name}';
  ${SHOP}
  const app = Fastify({ logger: true })
    .post('/orders/:id', (request) => order(request.params.id, request.body))
    .get('/gone', () => { throw failure(404); })
    .get('/ok', () => 'ok');
  await app.listen({ port: 0, host: '127.0.0.1' });
  (${ANNOUNCE}).call(app.server);`;

const koa = `import Koa from 'koa';
  import { Router } from '@koa/router';
  import { bodyParser } from '@koa/bodyparser';
  ${SHOP}
  const router = new Router()
    .post('/orders/:id', (context) => order(context.params.id, context.request.body))
    .get('/gone', (context) => context.throw(404))
    .get('/ok', (context) => { context.body = 'ok'; });
  new Koa().use(bodyParser()).use(router.routes()).listen(0, '127.0.0.1', ${ANNOUNCE});`;

const hono = (setUp) => `import { Hono } from 'hono';
  import { HTTPException } from 'hono/http-exception';
  import { serve } from '@hono/node-server';
  ${SHOP}
  const orders = new Hono().post('/:id', async (c) => order(c.req.param('id'), await c.req.json()));
  const app = new Hono()${setUp}
    .route('/orders', orders)
    .get('/gone', () => { throw new HTTPException(404); })
    .get('/ok', (c) => c.text('ok'));
  serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }).on('listening', ${ANNOUNCE});`;

const SILENT = ".basePath('/').use((c, next) => next()).onError((error, c) => c.text('sorry', error.status ?? 500))";
const HONO = ['hono', '@hono/node-server'];
const NEST = [
  '@nestjs/core',
  '@nestjs/common',
  '@nestjs/platform-express',
  '@nestjs/platform-fastify',
  'reflect-metadata',
];

const apollo = `import { ApolloServer } from '@apollo/server';
  import { startStandaloneServer } from '@apollo/server/standalone';
  import { GraphQLError } from 'graphql';
  ${SCHEMA}
  const { url } = await startStandaloneServer(new ApolloServer({ typeDefs, resolvers }), { listen: { port: 0, host: '127.0.0.1' } });
  console.log('port', new URL(url).port);`;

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
    ['Express 4', express('express4'), ['express4'], 'express 4'],
    ['Express 5.1', express('express50'), ['express50'], 'express 5'],
    ['Express 5', express('express'), ['express'], 'express 5'],
    ['Fastify 4', fastify('fastify4'), ['fastify4'], 'fastify 4'],
    ['Fastify 5', fastify('fastify'), ['fastify'], 'fastify 5'],
    ['Koa', koa, ['koa', '@koa/router', '@koa/bodyparser'], 'koa 3'],
    ['hapi', HAPI_APP, ['@hapi/hapi', '@hapi/boom'], '@hapi/hapi 21', '/orders/\\{id\\}'],
    ['Hono', hono(''), HONO, 'hono 4'],
    ['Hono with an error handler that prints nothing', hono(SILENT), HONO, 'hono 4'],
    ['Hono’s tiny preset', hono(SILENT).replace("'hono'", "'hono/tiny'"), HONO, 'hono 4'],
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
    ['Apollo Server', apollo, ['@apollo/server', 'graphql']],
    ['GraphQL Yoga', yoga, ['graphql-yoga', 'graphql']],
  ])('%s', async (_name, code, packages) => {
    await expectGraph(await run(code, packages), '/graphql');
  });

  test('Apollo Server’s context function', async () => {
    const context = `async context({ req }) {
      if (req.url === '/stranger') throw new GraphQLError('sign in', { originalError: new Error('expired'), extensions: { code: 'UNAUTHENTICATED' } });
      return req.session.user;
    }, listen:`;
    const app = await run(apollo.replace('listen:', context), ['@apollo/server', 'graphql']);
    for (const path of ['/', '/', '/stranger']) await app.ask(path, { query: '{ ok }' });
    expect(await app.finish()).toEqual({ [`POST (no route):${main}:TypeError`]: 2 });
  });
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

test('a Next.js production build', { timeout: 600_000 }, async () => {
  const cwd = installed(
    {
      'next.config.js': 'export default { experimental: { cpus: 1 }, outputFileTracingRoot: import.meta.dirname };',
      'app/layout.js': 'export default ({ children }) => <html><body>{children}</body></html>;',
      'app/shops/[shop]/page.js': `import { notFound } from 'next/navigation';
        export default async function Shop({ params }) {
          const { shop } = await params;
          if (shop === 'gone') notFound();
          if (shop !== 'ok') throw new RangeError('no stock in ' + shop);
          return <p>open</p>;
        }`,
      'app/api/orders/[id]/route.js':
        'export async function POST(request) { return (await request.json()).cart.total; }',
      'pages/api/old.js': "export default function old() { throw new SyntaxError('old route'); }",
    },
    ['next', 'react', 'react-dom'],
  );
  const [next, env] = [join(cwd, 'node_modules/next/dist/bin/next'), { NEXT_TELEMETRY_DISABLED: '1' }];
  execFileSync(process.execPath, [next, 'build'], { cwd, env: { ...process.env, ...env, NODE_ENV: 'production' } });
  const command = [process.execPath, next, 'start', '-H', '127.0.0.1', '-p', '0'];
  const app = await serve(cwd, {
    command,
    env: { ...env, NODE_ENV: 'production' },
    port: /127\.0\.0\.1:(\d+)[\s\S]*Ready/,
  });
  for (const path of ['/shops/oslo', '/shops/rome', '/shops/gone', '/shops/ok', '/nowhere', '/api/old'])
    await app.ask(path);
  for (const id of [7, 8]) await app.ask(`/api/orders/${id}`, {});
  expect(await app.finish()).toEqual({
    'GET /shops/[shop]:handler:RangeError': 2,
    'POST /api/orders/[id]:handler:TypeError': 2,
    'GET /api/old:handler:SyntaxError': 1,
  });
  expect(plain((await app.incident('TypeError')).context)).toMatchObject([
    { url: '/api/orders/7', params: { id: '7' } },
  ]);
  await expectWatching(app, 'next 15');
});
