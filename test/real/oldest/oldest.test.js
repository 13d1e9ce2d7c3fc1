import { expect, test } from 'vitest';
import { ANNOUNCE, serve } from '../../support/services.js';
import { expectShop, HAPI_APP, installed, nestApp, SHOP } from '../frameworks/apps.js';

// The oldest major versions that are watched, and restify.
const run = (code, packages) => serve(installed({ 'main.js': code }, packages, import.meta.dirname));
const NODE = Number.parseInt(process.versions.node, 10);
const NEST = ['@nestjs/core', '@nestjs/common', '@nestjs/platform-express', 'reflect-metadata'];

test('NestJS 10', async () => {
  await expectShop(await run(nestApp('express'), NEST), { watches: '@nestjs/core 10' });
});

test('its logger, which prints a stack apart from the message', async () => {
  const app = await run(nestApp('express'), NEST);
  await app.ask('/job');
  expect(await app.finish()).toEqual({ 'main.js#Orders.job:RangeError': 1 });
});

// On a later Node.js, it loses the stack of each error that it clones.
test.skipIf(NODE > 20)('hapi 20', async () => {
  const app = await run(HAPI_APP, ['@hapi/hapi', '@hapi/boom']);
  await expectShop(app, { watches: '@hapi/hapi 20', pattern: '/orders/\\{id\\}' });
});

// It does not load on Node.js 24.
test.skipIf(NODE >= 24)('restify', async () => {
  const code = `import restify from 'restify';
    ${SHOP}
    const server = restify.createServer();
    server.use(restify.plugins.bodyParser());
    server.post('/orders/:id', async (request) => order(request.params.id, request.body));
    server.get('/gone', async () => { throw failure(404); });
    server.get('/ok', async (request, response) => { response.send('ok'); });
    server.listen(0, '127.0.0.1', ${ANNOUNCE});`;
  await expectShop(await run(code, ['restify']), { watches: 'restify 11' });
});

test.each([
  ['pino', 'pino()'],
  ['bunyan', "bunyan.createLogger({ name: 'shop' })"],
])('%s', async (name, logger) => {
  const code = `import ${name} from '${name}';
    ${logger}.error(new TypeError('declined'), 'payment failed');
    console.log('port 0');
    setInterval(() => {}, 1000);`;
  const app = await run(code, [name]);
  await expect.poll(app.counts, { timeout: 30_000 }).toEqual({ 'main.js:TypeError': 1 });
});
