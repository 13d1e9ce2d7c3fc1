import { once } from 'node:events';
import { createServer, request as httpRequest } from 'node:http';
import { connect } from 'node:http2';
import { expect, onTestFinished, test } from 'vitest';
import { application } from '../support/files.js';
import { shown, until } from '../support/processes.js';
import { ANNOUNCE, plain, serve } from '../support/services.js';

const ENV = { FFDC_WITHOUT: 'stalls,deaths' };

/** An Express application. `/marker` never answers, so its hang shows that an earlier request has had its time. */
function start(routes, options = {}) {
  const main = `import express from 'express';
    const app = express().use((request, _, next) => { console.log('began', request.path); next(); });
    app.get('/marker', () => {});
    ${routes}
    app.listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const manifest = { name: 'shop', type: 'module', ffdc: { options: { hangMs: 600, ...options } } };
  return serve(application({ 'package.json': manifest, 'main.js': main }, ['express']), { env: ENV });
}

/** Begins a request, and does not wait for its answer. */
async function begin(app, path, options = {}, body = undefined) {
  const before = app.out.length;
  const client = httpRequest(app.url + path, { agent: false, ...options }).on('error', () => {});
  onTestFinished(() => client.destroy());
  if (body) client.write(body);
  else client.end();
  await until(() => expect(app.out.slice(before)).toContain('began'));
  return client;
}

const expectCounts = (app, counts) => until(async () => expect(await app.counts()).toEqual(counts));
const MARKER = { 'GET /marker:handler:RequestHung': 1 };

test('a request with no answer is recorded while it hangs, with its lines and the call that it waits for', async () => {
  const upstream = createServer((request, response) => request.url === '/ok' && response.end()).listen(0, '127.0.0.1');
  await once(upstream, 'listening');
  onTestFinished(() => upstream.close().closeAllConnections());
  const base = `http://127.0.0.1:${upstream.address().port}`;
  const app = await start(
    `app.get('/pay/:id/:token', async (request) => {
    await fetch('${base}/ok');
    console.log('charging', request.params.id);
    await fetch('${base}/charge?order=7&api_key=hunter2hunter2');
  });`,
    { hangMs: 2000 },
  );
  for (const id of [7, 8, 9]) await begin(app, `/pay/${id}/tok-${id}abcdefgh`);
  await expectCounts(app, { 'GET /pay/:id/:token:handler:RequestHung': 3 });
  const incidents = await shown(app.store, 'RequestHung', '--all');
  expect(incidents).toHaveLength(1);
  const [{ message, calls, breadcrumbs, context, notes }] = incidents;
  expect(message).toBe(`No answer had begun after 2 s. Its GET to ${base} is pending`);
  expect(plain(calls)).toEqual([
    { time: expect.any(String), method: 'GET', url: `${base}/ok`, status: 200, ms: expect.any(Number) },
    { time: expect.any(String), method: 'GET', url: `${base}/charge?order=7&api_key=***` },
  ]);
  expect([plain(breadcrumbs).at(-1).message, plain(context[0]).url, notes]).toEqual([
    'log: charging 7',
    '/pay/7/***',
    undefined,
  ]);
});

test('an error that follows a hang is captured too', async () => {
  const app = await start(`let fail;
    app.get('/pay', () => new Promise((_, reject) => { fail = reject; }));
    app.get('/fail', (_, response) => response.end(fail(new RangeError('timed out'))));`);
  const answer = app.ask('/pay');
  await expectCounts(app, { 'GET /pay:handler:RequestHung': 1 });
  await app.ask('/fail');
  expect((await answer).status).toBe(500);
  await expectCounts(app, { 'GET /pay:handler:RequestHung': 1, 'GET /pay:main.js:RangeError': 1 });
});

test('a client that gives up counts after a third of the time, and not before', async () => {
  const app = await start(
    "app.get('/early', () => {}).get('/late/:id', () => setTimeout(console.log, 3500, 'waited'));",
    { hangMs: 9000 },
  );
  (await begin(app, '/early')).destroy();
  const client = await begin(app, '/late/7');
  await until(() => expect(app.out).toContain('waited'));
  client.destroy();
  await expectCounts(app, { 'GET /late/:id:handler:RequestHung': 1 });
  expect((await app.incident('late')).message).toMatch(/^The client gave up after [\d.]+ s$/);
});

test('uploads, streams, upgrades, polling and the routes of longPolls are no hangs', async () => {
  const app = await start(
    `app.post('/upload', (request) => request.resume());
    app.get('/stream', (_, response) => response.flushHeaders());
    app.get(['/socket.io/', '/chat', '/feed', '/poll/a/b'], () => {}).get('/events/:id', () => {});`,
    { longPolls: ['GET /events/:id', '/poll/*', 'POST /marker'] },
  );
  await begin(app, '/upload', { method: 'POST', headers: { 'content-length': 100 } }, 'half');
  await begin(app, '/chat', { headers: { connection: 'upgrade', upgrade: 'websocket' } });
  await begin(app, '/feed', { headers: { accept: 'text/event-stream' } });
  for (const path of ['/stream', '/socket.io/?EIO=4&transport=polling', '/events/7', '/poll/a/b', '/marker'])
    await begin(app, path);
  await expectCounts(app, MARKER);
  expect(await app.finish()).toEqual(MARKER);
});

test('a request that a blocked event loop holds up, or that the server closes, is no hang', async () => {
  const app = await start(
    `let waiting;
    app.get('/short', (_, response) => { waiting = response; });
    app.get('/spin', (_, response) => {
      for (const end = Date.now() + 2500; Date.now() < end; );
      setTimeout(() => waiting.end(), 150);
      response.end();
    });
    app.get('/closed', (_, response) => setTimeout(() => response.destroy(), 800));`,
    { hangMs: 2000 },
  );
  await begin(app, '/short');
  await app.ask('/spin');
  for (const path of ['/closed', '/marker']) await begin(app, path);
  await expectCounts(app, MARKER);
});

test('an upload hangs once it has ended, or if the application does not read it', async () => {
  const app = await start("app.post('/read', (request) => request.resume()).post('/unread', () => {});");
  const read = await begin(app, '/read', { method: 'POST', headers: { 'content-length': 8 } }, 'half');
  await begin(app, '/unread', { method: 'POST', headers: { 'content-length': 9e6 } }, Buffer.alloc(8e6));
  await expectCounts(app, { 'POST /unread:handler:RequestHung': 1 });
  read.end('rest');
  await expectCounts(app, { 'POST /unread:handler:RequestHung': 1, 'POST /read:handler:RequestHung': 1 });
});

test('over HTTP/2 a gRPC call is keyed by its method, and one that still sends is no hang', async () => {
  const main = `import { createServer } from 'node:http2';
    createServer().on('stream', (stream) => stream.resume()).listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const manifest = { name: 'shop', type: 'module', ffdc: { options: { hangMs: 300 } } };
  const app = await serve(application({ 'package.json': manifest, 'main.js': main }), { env: ENV });
  const client = connect(app.url).on('error', () => {});
  onTestFinished(() => client.destroy());
  const call = (path) =>
    client.request({ ':method': 'POST', ':path': path, 'content-type': 'application/grpc' }).on('error', () => {});
  call('/shop.Orders/Import').write('row');
  call('/shop.Orders/Total').end('order');
  await expectCounts(app, { 'POST /shop.Orders/Total:handler:RequestHung': 1 });
});

test.each([
  [{ hangMs: '30s' }, `option "hangMs" must be a whole number of at least 100, or Infinity, but got the string '30s'`],
  [{ longPolls: '/events' }, `option "longPolls" must be an array of routes such as 'GET /events/:id'`],
  [{ longPolls: ['events'] }, `option "longPolls" must be an array of routes such as 'GET /events/:id'`],
])('%j is warned of, and the application runs', async (options, warning) => {
  const app = await start("app.get('/', (_, response) => response.send('ok'));", options);
  expect(await app.ask('/')).toEqual({ status: 200, body: 'ok' });
  expect(app.err).toContain(warning);
});
