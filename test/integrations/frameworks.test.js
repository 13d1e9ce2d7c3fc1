import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import express5 from 'express';
import express4 from 'express4';
import Fastify from 'fastify';
import { captureErrors, requestContext } from 'ffdc/express';
import { capturePlugin } from 'ffdc/fastify';
import { captureHooks } from 'ffdc/pino';
import { describe, expect, onTestFinished, test } from 'vitest';
import { recording } from '../support/library.js';
import { plain as readable } from '../support/services.js';

const fail = (status) => {
  throw Object.assign(new Error('boom'), { status: status && Number(status), statusCode: status && Number(status) });
};
const sources = (ffdc) => ffdc.summary().map(({ sourceId, count }) => [sourceId, count]);

async function client(server) {
  onTestFinished(() => server.close().closeAllConnections());
  if (!server.listening) await once(server, 'listening');
  return async (path, body) => {
    const init = body && {
      method: 'POST',
      body: JSON.stringify(body),
      headers: { 'content-type': 'application/json', authorization: 'Bearer hunter22' },
    };
    const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, init);
    const { date: _, ...headers } = Object.fromEntries(response.headers);
    return { status: response.status, headers, body: await response.text() };
  };
}

/** A route that leaves a breadcrumb, yields, and logs by itself. */
const visit = (ffdc) => async (user) => {
  ffdc.breadcrumb(user);
  await nextTurn();
  ffdc.log(new Error('own'), null, 'Visit', user);
};

async function expectSeparateFlows(request, incidents) {
  await Promise.all(['ada', 'bo', 'cy'].map((user) => request(`/visit/${user}`, { user })));
  const seen = incidents.map(({ probeId, flow, breadcrumbs }) => [
    probeId,
    flow.map(({ fields }) => fields.url ?? fields.raw.fields.url),
    breadcrumbs.map(({ message }) => message),
  ]);
  expect(seen.sort()).toEqual(['ada', 'bo', 'cy'].map((user) => [user, [`/visit/${user}`], [user]]));
}

describe.each([
  [4, express4],
  [5, express5],
])('Express %i', (_, express) => {
  function serve(options) {
    const app = express().set('env', 'production');
    if (options) app.use(requestContext({ ffdc: options.ffdc }));
    app.use(express.json());
    app.all('/users/:id', (request) => fail(request.query.status));
    app.get('/either/:n', (request) => (request.params.n === '1' ? fail() : null.x));
    app.post('/visit/:user', (request, response) =>
      visit(options.ffdc)(request.params.user).then(() => response.end()),
    );
    const orders = express
      .Router()
      .get('/orders/:order', () => fail())
      .get('/', () => fail());
    app.use('/shops/:shop', express.Router().use('/v:version', orders));
    app.use(express.Router().get('/root/:id', () => fail()));
    app.use(
      '/admin/:area',
      express().get('/jobs/:job', () => fail()),
    );
    app.use(
      /^\/u\/[a-z]+/,
      express.Router().get('/z', () => fail()),
    );
    app.use('/broken', () => fail());
    if (options) app.use(captureErrors(options));
    app.use((error, _request, response, _next) => response.status(error.status ?? 500).json({ error: error.message }));
    return client(app.listen(0, '127.0.0.1'));
  }

  test('errors are keyed by method, route pattern and place, never by the URL', async () => {
    const { ffdc } = recording();
    const request = await serve({ ffdc });
    const paths = [
      '/users/1',
      '/users/2?a=b',
      '/shops/acme/v1/orders/7',
      '/SHOPS/shops/v22/orders/8',
      '/shops/a%20b/v1',
      '/root/1',
      '/admin/x/jobs/1',
      '/admin/y/jobs/2',
      '/u/ada/z',
      '/u/bo/z',
      '/broken/1',
      '/broken/2',
      '/either/1',
      '/either/2',
    ];
    for (const path of paths) await request(path);
    expect(sources(ffdc)).toEqual([
      ['GET /users/:id', 2],
      ['GET /shops/:shop/v:version/orders/:order', 2],
      ['GET /shops/:shop/v:version', 1],
      ['GET /root/:id', 1],
      ['GET /admin/:area/jobs/:job', 2],
      ['GET /*/z', 2],
      ['GET (no route)', 2],
      ['GET /either/:n', 1],
      ['GET /either/:n', 1],
    ]);
    expect(ffdc.summary()[0].probeId).toMatch(/^test\/integrations\/frameworks\.test\.js:\d+$/);
  });

  test('the request is recorded, 4xx errors are skipped, and the response is as it was', async () => {
    const { ffdc, incidents } = recording();
    const [request, plain] = [await serve({ ffdc }), await serve()];
    for (const path of ['/users/1?status=404', '/users/1?status=503', '/missing'])
      expect(await request(path, { n: 1 })).toEqual(await plain(path, { n: 1 }));
    expect(incidents).toMatchObject([
      {
        sourceId: 'POST /users/:id',
        context: [{ fields: { url: '/users/1?status=503', body: { fields: { n: 1 } } } }],
      },
    ]);
    expect(JSON.stringify(incidents)).not.toContain('hunter22');
    await (await serve({ ffdc, shouldCapture: () => true }))('/users/1?status=404');
    expect(incidents).toHaveLength(2);
  });

  test('an application that is mounted on a router, or on another mounted one, keeps its prefix', async () => {
    const { ffdc } = recording();
    const reached = [];
    const admin = () =>
      express()
        .use((request, _, next) => next(void reached.push(request.originalUrl)))
        .use(
          '/users',
          express.Router().get('/:id', () => fail()),
        );
    const app = express()
      .set('env', 'test')
      .use('/api', express.Router().use('/admin', admin()))
      .use('/v/:version', express().use('/admin', admin()))
      .use(captureErrors({ ffdc }));
    const request = await client(app.listen(0, '127.0.0.1'));
    const paths = ['/api/admin/users/1', '/v/1/admin/users/2', '/v/2/admin/users/3'];
    for (const path of paths) await request(path);
    expect(sources(ffdc)).toEqual([
      ['GET /api/admin/users/:id', 1],
      ['GET /v/:version/admin/users/:id', 2],
    ]);
    expect(reached).toEqual(paths);
  });

  test('the status that is sent decides, whatever the error says', async () => {
    const { ffdc } = recording();
    const errors = {
      upstream: [{ status: 401, response: { status: 401 } }, 500],
      own: [{ status: 404 }, 404],
      boom: [{ isBoom: true, output: { statusCode: 404 } }, 404],
      mapped: [{}, 409],
    };
    const app = express();
    for (const [name, [fields]] of Object.entries(errors))
      app.get(`/${name}`, (_request, _response, next) => next(Object.assign(new Error(name), fields)));
    app.use(captureErrors({ ffdc }), (error, _request, response, _next) =>
      response.sendStatus(errors[error.message][1]),
    );
    const request = await client(app.listen(0, '127.0.0.1'));
    for (const name of Object.keys(errors)) await request(`/${name}`);
    expect(sources(ffdc)).toEqual([['GET /upstream', 1]]);
  });

  test.each(['S3CRET', 'plain', 'a%20b%2Fc'])('the secret parameter %s is masked in the URL', async (token) => {
    const { ffdc, incidents } = recording();
    const app = express().set('env', 'test');
    app.get('/shops/:shop/reset/:token', () => fail()).use(captureErrors({ ffdc }));
    await (await client(app.listen(0, '127.0.0.1')))(`/shops/oslo/reset/${token}`);
    expect(readable(incidents[0].context)).toMatchObject([
      { url: '/shops/oslo/reset/***', params: { shop: 'oslo', token: '***' } },
    ]);
  });

  test("a request's data shows in its own incidents only", async () => {
    const { ffdc, incidents } = recording();
    await expectSeparateFlows(await serve({ ffdc }), incidents);
  });
});

describe('Fastify', () => {
  async function serve(options) {
    const app = Fastify();
    if (options) await app.register(capturePlugin, options);
    app.all('/users/:id', async (request) => fail(request.query.status));
    app.get('/gone', async (_request, reply) => fail(void reply.code(410)));
    app.post('/strict', { schema: { body: { type: 'object', required: ['name'] } } }, async () => 'ok');
    app.post('/visit/:user', (request) => visit(options.ffdc)(request.params.user).then(() => 'ok'));
    await app.register(async (shop) => shop.get('/orders/:order', () => fail()), { prefix: '/shops/:shop' });
    await app.listen({ port: 0, host: '127.0.0.1' });
    return client(app.server);
  }

  test('errors are keyed by route, recorded with the request, and leave the response as it was', async () => {
    const { ffdc, incidents } = recording();
    const [request, plain] = [await serve({ ffdc }), await serve()];
    const calls = [
      ['/users/1', { n: 1 }],
      ['/users/2', { n: 2 }],
      ['/users/3?status=404'],
      ['/gone'],
      ['/strict', {}],
      ['/shops/a/orders/1'],
      ['/missing'],
    ];
    for (const call of calls) expect(await request(...call)).toEqual(await plain(...call));
    expect(sources(ffdc)).toEqual([
      ['POST /users/:id', 2],
      ['GET /shops/:shop/orders/:order', 1],
    ]);
    expect(incidents[0].context).toMatchObject([
      { fields: { raw: { fields: { url: '/users/1' } }, params: { fields: { id: '1' } }, body: { fields: { n: 1 } } } },
    ]);
    expect(JSON.stringify(incidents)).not.toContain('hunter22');
  });

  test("a request's data shows in its own incidents only", async () => {
    const { ffdc, incidents } = recording();
    await expectSeparateFlows(await serve({ ffdc }), incidents);
  });
});

test('an error that Fastify goes on to log is one failure', async () => {
  const { ffdc } = recording();
  const app = Fastify({ logger: { hooks: captureHooks({ ffdc }), stream: { write() {} } } });
  await app.register(capturePlugin, { ffdc });
  await app.get('/', () => fail()).inject('/');
  expect(sources(ffdc)).toEqual([['GET /', 1]]);
});

test('wrong options throw at once', () => {
  expect(() => captureErrors({ ffdc: {} })).toThrow('option "ffdc" must be the ffdc export');
  expect(() => captureErrors({ skip: true })).toThrow('there is no option "skip"');
});
