import { expect, test } from 'vitest';
import { ANNOUNCE, plain, serve } from '../../support/services.js';
import { expectGraph, expectShop, installed, nestApp, SCHEMA } from '../frameworks/apps.js';

// Major versions that cannot be installed beside those in ../frameworks, and Node-RED's logger.
const run = (code, packages) => serve(installed({ 'main.js': code }, packages, import.meta.dirname));
const NEST = ['@nestjs/core', '@nestjs/common', '@nestjs/platform-express', 'reflect-metadata'];

test('NestJS 12, which is made of ES modules', async () => {
  await expectShop(await run(nestApp('express'), NEST), { watches: '@nestjs/core 12' });
});

test('its logger', async () => {
  const app = await run(nestApp('express'), NEST);
  await app.ask('/job');
  expect(await app.finish()).toEqual({ 'main.js#Orders.job:RangeError': 1 });
});

test('graphql 17', async () => {
  const code = `import { createServer } from 'node:http';
    import { json } from 'node:stream/consumers';
    import { graphql, GraphQLError } from 'graphql';
    import { createSchema } from 'graphql-yoga';
    ${SCHEMA}
    const schema = createSchema({ typeDefs, resolvers });
    createServer(async (request, response) => {
      response.end(JSON.stringify(await graphql({ schema, source: (await json(request)).query })));
    }).listen(0, '127.0.0.1', ${ANNOUNCE});`;
  await expectGraph(await run(code, ['graphql', 'graphql-yoga']), '/graphql');
});

test('Koa 2, with a middleware that answers and emits', async () => {
  const code = `import Koa from 'koa';
    new Koa()
      .on('error', () => {})
      .use((context, next) => next().catch((error) => { context.status = 503; context.app.emit('error', error, context); }))
      .use(() => null.total)
      .listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const app = await run(code, ['koa']);
  for (const id of [1, 2]) await app.ask(`/orders/${id}`);
  expect(await app.finish()).toEqual({ 'GET (no route):main.js:TypeError': 2 });
});

test('Node-RED’s log', async () => {
  const code = `import util from '@node-red/util';
    util.log.init({});
    util.log.warn(new Error('only a warning'));
    util.log.log({ level: util.log.ERROR, type: 'function', id: 'n1', msg: new TypeError('no cart') });
    console.log('port 0');
    setInterval(() => {}, 1000);`;
  const app = await run(code, ['@node-red/util']);
  await expect.poll(app.counts, { timeout: 30_000 }).toEqual({ 'main.js:TypeError': 1 });
  expect(plain((await app.incident('TypeError')).context)).toEqual([{ type: 'function', id: 'n1' }]);
});
