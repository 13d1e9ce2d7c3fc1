import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { json } from 'node:stream/consumers';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { recording } from '../support/library.js';

const trailOf = ({ breadcrumbs = [] }) => breadcrumbs.map(({ message }) => message);

test('interleaved flows keep their own values and trails', async () => {
  const { ffdc, log } = recording();
  ffdc.breadcrumb('outside');
  const handle = (user) =>
    ffdc.withContext({ user }, async () => {
      ffdc.breadcrumb(`start ${user}`);
      await nextTurn();
      ffdc.breadcrumb(`end ${user}`);
      await nextTurn();
      return log(new Error('x'));
    });
  const incidents = await Promise.all(['ada', 'bo'].map(handle));
  expect(incidents.map((one) => [one.flow.map(({ fields }) => fields.user), trailOf(one)])).toEqual([
    [['ada'], ['start ada', 'end ada']],
    [['bo'], ['start bo', 'end bo']],
  ]);
  const outside = log(new Error('x'));
  expect([outside.flow, trailOf(outside)]).toEqual([undefined, ['outside']]);
});

test("an inner flow has its parent's values and trail, and not its sibling's", () => {
  const { ffdc, log } = recording();
  const incident = ffdc.withContext('batch', () => {
    ffdc.breadcrumb('parent');
    ffdc.withContext('job 1', () => ffdc.breadcrumb('sibling'));
    return ffdc.withContext('job 2', () => log(new Error('x')));
  });
  expect([incident.flow, trailOf(incident)]).toEqual([['batch', 'job 2'], ['parent']]);
  expect(() => ffdc.withContext(1, () => JSON.parse('{'))).toThrow(SyntaxError);
});

test('the trail is bounded, and rendered and masked only for an incident', () => {
  const { ffdc, log } = recording();
  const formatTo = vi.fn((_, stream) => stream.write('password', 'hunter2'));
  ffdc.registerFormatter({ name: 'spy', supportedTypes: [Set], formatTo });
  for (let step = 0; step < 1000; step++) ffdc.breadcrumb(`step ${step}`, new Set());
  expect(formatTo).not.toHaveBeenCalled();
  const { breadcrumbs } = log(new Error('x'));
  expect(breadcrumbs).toHaveLength(32);
  expect(breadcrumbs.at(-1)).toMatchObject({
    message: 'step 999',
    data: { fields: { password: { type: 'redacted' } } },
  });
});

test('requests to a plain http server have separate trails, on one connection too', async () => {
  const { ffdc, log } = recording();
  ffdc.breadcrumb('starting');
  const server = createServer(async (request, response) => {
    ffdc.breadcrumb(request.url);
    await nextTurn();
    response.end(JSON.stringify(trailOf(log(new Error('x')))));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const get = async (path) => (await fetch(`http://127.0.0.1:${server.address().port}${path}`)).json();
  expect([...(await Promise.all([get('/a'), get('/b')])), await get('/c'), await get('/d')]).toEqual([
    ['/a'],
    ['/b'],
    ['/c'],
    ['/d'],
  ]);
  server.close().closeAllConnections();
});

test('in a server, code outside any flow shares no trail', async () => {
  const { ffdc, log } = recording();
  const server = createTcpServer(async (socket) => {
    await nextTurn();
    ffdc.breadcrumb('a client');
    socket.end(JSON.stringify(trailOf(log(new Error('x')))));
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const visit = () => json(connect(server.address().port, '127.0.0.1'));
  expect([await visit(), await visit()]).toEqual([[], []]);
  server.close();
});
