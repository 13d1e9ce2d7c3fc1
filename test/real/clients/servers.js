// Small servers on loopback for the real clients to fail against. Each resolves to `{ port, close }`.
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import grpc from '@grpc/grpc-js';
import mongoose from 'mongoose';
import mysql from 'mysql2';

export const host = '127.0.0.1';
const { BSON } = mongoose.mongo;

export async function startServers() {
  const starts = Object.entries({ postgres, mySql, redis, mongo, http, rpc, resetting, closed });
  const servers = Object.fromEntries(await Promise.all(starts.map(async ([name, start]) => [name, await start()])));
  return {
    ports: Object.fromEntries(Object.entries(servers).map(([name, { port }]) => [name, port])),
    close: () => Promise.all(Object.values(servers).map((server) => server.close())),
  };
}

async function listening(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, host), 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    server.close();
  };
  return { port: server.address().port, close };
}

/** A port that was ours a moment ago. */
async function closed() {
  const { port, close } = await listening(createServer());
  close();
  return { port, close() {} };
}

function resetting() {
  return listening(createServer((socket) => socket.once('data', () => socket.resetAndDestroy())));
}

async function postgres() {
  const db = await PGlite.create();
  await db.exec(`create table users (id serial primary key, email text unique not null);
    insert into users (email) values ('ada@example.com')`);
  const { port } = await closed();
  const server = new PGLiteSocketServer({ db, port, host, maxConnections: 20 });
  await server.start();
  return { port, close: () => server.stop().then(() => db.close()) };
}

function mySql() {
  const server = mysql.createServer((connection) => {
    connection.on('error', () => {});
    connection.serverHandshake({
      protocolVersion: 10,
      serverVersion: '8.0.0',
      connectionId: 7,
      statusFlags: 2,
      characterSet: 8,
      capabilityFlags: 0xffffff ^ 0x800 ^ 0x20,
      authCallback(_, done) {
        done(null);
        connection.sequenceId = 0;
      },
    });
    const refuse = () => {
      connection.writeError({ code: 1062, message: "Duplicate entry 'A-17' for key 'items.sku'" });
      connection.sequenceId = 0;
    };
    connection.on('query', refuse).on('stmt_prepare', refuse);
  });
  return listening(server._server);
}

const REDIS_REPLIES = {
  auth: '-WRONGPASS invalid username-password pair or user is disabled.',
  lpush: '-WRONGTYPE Operation against a key holding the wrong kind of value',
  info: '$9\r\nloading:0',
};

function redis() {
  const answer = (socket, data) => {
    for (const [, name] of String(data).matchAll(/\*\d+\r\n\$\d+\r\n(\w+)/g))
      socket.write(`${REDIS_REPLIES[name.toLowerCase()] ?? '+OK'}\r\n`);
  };
  return listening(createServer((socket) => socket.on('data', (data) => answer(socket, data))));
}

function mongoReply({ insert, documents }) {
  if (!insert)
    return { ok: 1, ismaster: true, helloOk: true, minWireVersion: 0, maxWireVersion: 17, maxBsonObjectSize: 2 ** 24 };
  const [{ _id, total }] = documents;
  const duplicate = `E11000 duplicate key error collection: shop.${insert} index: _id_ dup key: { _id: ObjectId('${_id}') }`;
  const details = { schemaRulesNotSatisfied: [{ missingProperties: ['sku'] }] };
  const failure =
    total < 0
      ? { code: 121, errmsg: 'Document failed validation', errInfo: { failingDocumentId: _id, details } }
      : { code: 11000, errmsg: duplicate, keyPattern: { _id: 1 }, keyValue: { _id } };
  return { ok: 1, n: 0, writeErrors: [{ index: 0, ...failure }] };
}

/** Speaks OP_MSG, and the legacy OP_QUERY of the handshake. */
function mongo() {
  const answer = (socket, request) => {
    const isLegacy = request.readInt32LE(12) === 2004;
    const command = isLegacy ? {} : BSON.deserialize(request.subarray(21, 21 + request.readInt32LE(21)));
    const head = Buffer.alloc(isLegacy ? 36 : 21);
    const body = BSON.serialize(mongoReply(command));
    head.writeInt32LE(head.length + body.length, 0);
    head.writeInt32LE(request.readInt32LE(4), 8);
    head.writeInt32LE(isLegacy ? 1 : 2013, 12);
    if (isLegacy) head.writeInt32LE(1, 32);
    socket.write(Buffer.concat([head, body]));
  };
  return listening(createServer((socket) => socket.on('data', (request) => answer(socket, request))));
}

const NO_BUCKET = '<Error><Code>NoSuchBucket</Code><Message>No such bucket</Message><RequestId>R-1</RequestId></Error>';

function http() {
  return listening(
    createHttpServer(({ url }, response) => {
      if (url.startsWith('/bucket')) return response.writeHead(404).end(NO_BUCKET);
      response.writeHead(Number(url.slice(1)), { 'content-type': 'application/json' }).end('{"reason":"overloaded"}');
    }),
  );
}

const same = (bytes) => bytes;
export const STOCK = {
  reserve: {
    path: '/Stock/Reserve',
    requestSerialize: same,
    requestDeserialize: same,
    responseSerialize: same,
    responseDeserialize: same,
  },
};

async function rpc() {
  const server = new grpc.Server();
  const metadata = grpc.Metadata.fromHttp2Headers({ 'x-request-id': 'req-81', 'x-api-key': 'S3CRET' });
  server.addService(STOCK, { reserve: (_, reply) => reply({ code: 9, details: 'out of stock', metadata }) });
  const port = await new Promise((resolve, reject) =>
    server.bindAsync(`${host}:0`, grpc.ServerCredentials.createInsecure(), (error, bound) =>
      error ? reject(error) : resolve(bound),
    ),
  );
  return { port, close: () => server.forceShutdown() };
}
