import { once } from 'node:events';
import { request } from 'node:http';
import { expect, test } from 'vitest';
import { node, until } from '../../support/processes.js';
import { expectEntries, serveApp } from './running.js';

test('Feathers on Koa, which answers 500 and prints nothing', async () => {
  const app = await serveApp('feathers');
  expect(await app.statuses('/orders/ok', '/orders/gone', '/orders/private', '/nowhere')).toEqual([200, 404, 401, 404]);
  expect(await app.statuses('/orders/7', '/orders/8', '/orders/9', ['/orders', {}])).toEqual([500, 500, 500, 500]);
  await app.finish();
  await expectEntries(app, [/shop\.js.*:RangeError$/, 3], [/shop\.js.*:TypeError$/, 1]);
});

test('a bundled Express: a silent error handler hides nothing, and bad JSON is no failure', async () => {
  const app = await serveApp('express-bundle');
  for (const prefix of ['/silent', '/default']) {
    const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"cart":' };
    expect((await fetch(`${app.url}${prefix}/orders/7`, init)).status).toBe(400);
    expect(await app.statuses(`${prefix}/ok`, `${prefix}/gone`, `${prefix}/nowhere`)).toEqual([200, 404, 404]);
  }
  await until(() => expect(app.err).toMatch(/SyntaxError[\s\S]*no such order/));
  expect(await app.statuses(['/silent/orders/7', {}], ['/silent/orders/8', {}])).toEqual([500, 500]);
  expect(await app.statuses('/silent/stock/a1')).toEqual([500]);
  await app.finish();
  await expectEntries(app, [/main\.cjs.*:TypeError$/, 2], [/main\.cjs.*:RangeError$/, 1]);
});

test('h3 in a bundle: an entry for each bug inside its H3Error', async () => {
  const app = await serveApp('h3-bundle');
  expect(await app.statuses('/ok', '/gone', '/nowhere')).toEqual([200, 404, 404]);
  expect(await app.statuses('/total', '/total', '/total', '/street', '/street', '/stock/a1')).toEqual(
    Array(6).fill(500),
  );
  await app.finish();
  await expectEntries(app, [/main\.cjs/, 3], [/main\.cjs/, 2], [/main\.cjs/, 1]);
});

test('h3 in a bundle: also for a bug whose H3Error holds only the error’s own cause', async () => {
  const app = await serveApp('h3-bundle');
  expect(await app.statuses('/rates', '/rates', '/levels')).toEqual([500, 500, 500]);
  await app.finish();
  await expectEntries(app, [/main\.cjs/, 2], [/main\.cjs/, 1]);
});

test('gRPC: a handler that throws or gives an error fails, and an answer for the client does not', async () => {
  const app = await serveApp('grpc');
  const answers = ['NOT_FOUND', 'INVALID_ARGUMENT', 'UNAUTHENTICATED'];
  const calls = [
    ['total', { cart: { total: 5 } }, 'OK'],
    ...answers.map((answer) => ['find', { answer }, answer]),
    ...Array(3).fill(['total', {}, 'UNKNOWN']),
    ...Array(2).fill(['reserve', { sku: 'a1' }, 'UNKNOWN']),
    ['charge', { id: 7 }, 'INTERNAL'],
  ];
  const words = calls.flatMap(([method, message]) => [method, JSON.stringify(message)]);
  const { out } = await node(['client.js', new URL(app.url).port, ...words], { cwd: app.cwd });
  expect(out.trim().split('\n')).toEqual(calls.map((call) => call[2]));
  await app.finish();
  await expectEntries(app, [/shop\.js.*:TypeError$/, 3], [/shop\.js.*:RangeError$/, 2], [/main\.js.*:Error$/, 1]);
});

test('the error that pino-http makes up for a 502 is keyed by the route', async () => {
  const app = await serveApp('pino-http');
  expect(await app.statuses('/labels/1', '/labels/2', '/parcels/1')).toEqual([502, 502, 502]);
  await until(() => expect(app.out.match(/request errored/g)).toHaveLength(3));
  await app.finish();
  await expectEntries(app, [/^GET \/labels\/:id:[^/]*$/, 2], [/^GET \/parcels\/:id:[^/]*$/, 1]);
});

test('clients that leave are no failures, and a real error counts whether or not its client waited', async () => {
  const app = await serveApp('uploads');
  const form = '--b\r\nContent-Disposition: form-data; name="photo"; filename="a.jpg"\r\n\r\nJFIF';
  await leave(app, '/json', 'application/json', '{"cart":');
  await leave(app, '/multer', 'multipart/form-data; boundary=b', form);
  await leave(app, '/printed', 'text/plain', 'half');
  await leave(app, '/wrapped', 'text/plain', 'half');
  await leave(app, '/export');
  await leave(app, '/late');
  await expect(app.ask('/expired')).rejects.toThrow();
  await until(() => expect(app.out).toContain('ended /expired'));
  await app.finish();
  await expectEntries(app, [/^GET \/late:shop\.js:\d+:TypeError$/, 1], [/^GET \/expired:main\.js:\d+:RangeError$/, 1]);
});

/** Begins a request, closes its connection, and waits until the application has handled that. */
async function leave(app, path, type, start) {
  const upload = type && { method: 'POST', headers: { 'content-type': type, 'content-length': 100_000 } };
  const client = request(app.url + path, { agent: false, ...upload }).on('error', () => {});
  if (upload) client.write(start);
  else client.end();
  if (path === '/export') await once(client, 'response');
  await until(() => expect(app.out).toContain(`began ${path}`));
  client.destroy();
  await until(() => expect(app.out).toContain(`ended ${path}`));
}
