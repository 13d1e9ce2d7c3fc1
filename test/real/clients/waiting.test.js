import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../../support/files.js';
import { until } from '../../support/processes.js';
import { ANNOUNCE, plain, serve } from '../../support/services.js';

function start(main) {
  const manifest = { name: 'shop', type: 'module', ffdc: { options: { hangMs: 1000 } } };
  const cwd = folder({ 'package.json': manifest, 'main.js': `import http from 'node:http';\n${main}` });
  symlinkSync(join(import.meta.dirname, 'node_modules'), join(cwd, 'node_modules'));
  return serve(cwd);
}

const hasCount = (app, count) => until(async () => expect(Object.values(await app.counts())).toEqual([count]));

test('a hang shows the pools of mysql, mysql2, Knex, Sequelize and generic-pool', async () => {
  const app = await start(`import net from 'node:net';
    import { createPool } from 'generic-pool'; import knex from 'knex'; import mysql from 'mysql';
    import mysql2 from 'mysql2/promise'; import { Sequelize } from 'sequelize';
    const silent = net.createServer().listen(0, '127.0.0.1');
    await new Promise((done) => silent.on('listening', done));
    const [host, port] = ['127.0.0.1', silent.address().port];
    const pools = [
      mysql.createPool({ host, port, connectionLimit: 1 }),
      mysql2.createPool({ host, port, connectionLimit: 1 }),
      new Sequelize({ dialect: 'postgres', host, port, pool: { max: 1 } }),
    ];
    const builder = knex({ client: 'pg', connection: { host, port }, pool: { min: 0, max: 1 } });
    const generic = createPool({ create: async () => ({}), destroy: async () => {} }, { max: 1 });
    http.createServer(() => {
      for (let count = 0; count < 3; count++)
        Promise.allSettled([...pools.map((pool) => pool.query('select 1')), builder.raw('select 1'), generic.acquire()]);
    }).listen(0, '127.0.0.1', ${ANNOUNCE});`);
  app.ask('/').catch(() => {});
  await hasCount(app, 1);
  const [, ...pools] = (await app.incident('RequestHung')).context;
  expect(pools.map(({ formatter }) => formatter).sort()).toEqual([
    'generic-pool',
    'mysql',
    'mysql',
    'sequelize',
    'tarn',
  ]);
  expect(plain(pools).filter(({ waiting }) => waiting > 0)).toHaveLength(4);
});

test('the calls of got and undici are kept, and one that a full pool made wait goes to no other request', async () => {
  const app = await start(`import got from 'got'; import { Pool } from 'undici';
    const upstream = http.createServer((_, response) => setTimeout(() => response.writeHead(409).end('taken'), 20));
    await new Promise((done) => upstream.listen(0, '127.0.0.1', done));
    const base = 'http://127.0.0.1:' + upstream.address().port;
    const pool = new Pool(base, { connections: 1 });
    http.createServer(async (_, response) => {
      await got(base + '/got', { throwHttpErrors: false });
      const call = async (path) => (await pool.request({ method: 'GET', path })).body.text();
      await Promise.all([call('/own'), ...others.map((ask) => ask(call))]);
      response.writeHead(500).end();
    }).listen(0, '127.0.0.1', ${ANNOUNCE});
    const { AsyncResource } = await import('node:async_hooks');
    const others = [1, 2, 3].map((at) => AsyncResource.bind((call) => call('/other' + at)));`);
  await app.ask('/');
  await hasCount(app, 1);
  const { calls } = await app.incident('Unexplained500');
  expect(calls.map(({ url, status, body }) => [new URL(url).pathname, status, body])).toEqual([
    ['/got', 409, 'taken'],
    ['/own', 409, 'taken'],
  ]);
});

test('a call that undici retries on a connection of another request stays with its own', async () => {
  const app = await start(`import { Agent, RetryAgent, request } from 'undici';
    let tries = 0;
    const upstream = http.createServer(({ url }, response) => response.writeHead(url === '/b' && tries++ === 0 ? 503 : 200).end());
    await new Promise((done) => upstream.listen(0, '127.0.0.1', done));
    const dispatcher = new RetryAgent(new Agent(), { minTimeout: 1 });
    http.createServer(async ({ url }, response) => {
      await (await request('http://127.0.0.1:' + upstream.address().port + url, { dispatcher })).body.text();
      response.writeHead(url === '/b' ? 500 : 200).end();
    }).listen(0, '127.0.0.1', ${ANNOUNCE});`);
  for (const path of ['/a', '/b']) await app.ask(path);
  await hasCount(app, 1);
  expect((await app.incident('Unexplained500')).calls.map(({ status }) => status)).toEqual([503, 200]);
});

test("socket.io's polling is no hang", async () => {
  const app = await start(`import { Server } from 'socket.io';
    const server = http.createServer(() => {});
    new Server(server);
    server.listen(0, '127.0.0.1', ${ANNOUNCE});`);
  const { sid } = JSON.parse((await app.ask('/socket.io/?EIO=4&transport=polling')).body.slice(1));
  app.ask(`/socket.io/?EIO=4&transport=polling&sid=${sid}`).catch(() => {});
  app.ask('/marker').catch(() => {});
  await hasCount(app, 1);
  expect(plain((await app.incident('RequestHung')).context)).toMatchObject([{ url: '/marker' }]);
});
