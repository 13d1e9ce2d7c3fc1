// Each function takes the servers' ports, and fails as an application that uses the client would.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import grpc from '@grpc/grpc-js';
import Boom from '@hapi/boom';
import prisma from '@prisma/client/runtime/library.js';
import axios from 'axios';
import got from 'got';
import { buildSchema, graphql } from 'graphql';
import Redis from 'ioredis';
import knex from 'knex';
import mongoose from 'mongoose';
import mysql from 'mysql2/promise';
import { Model } from 'objection';
import pRetry, { AbortError } from 'p-retry';
import pg from 'pg';
import { createClient } from 'redis';
import { DataTypes, Sequelize } from 'sequelize';
import superagent from 'superagent';
import { DataSource } from 'typeorm';
import undici from 'undici';
import VError from 'verror';
import { z } from 'zod';
import { host, STOCK } from './servers.js';

const INSERT = "insert into users (email) values ('ada@example.com')";
const login = (port) => ({ host, port, database: 'postgres', user: 'postgres', password: 'S3CRET' });
const eio = () => Object.assign(new Error('i/o error, write'), { code: 'EIO' });
const Order = mongoose.model('Order', new mongoose.Schema({ total: { type: Number, max: 100 } }));

async function using(client, close, use) {
  try {
    return await use(client);
  } finally {
    await client[close]();
  }
}

function insertInMongo(port, total) {
  const client = new mongoose.mongo.MongoClient(`mongodb://${host}:${port}/shop`, { serverSelectionTimeoutMS: 5000 });
  return using(client, 'close', () => client.db().collection('orders').insertOne({ total }));
}

export const FAILURES = {
  pg: (ports) => using(new pg.Pool(login(ports.postgres)), 'end', (pool) => pool.query(INSERT)),

  /** The connection goes through a relay, which ends it as a server that shuts down does. */
  async pgPool(ports) {
    let near;
    const relay = createServer((socket) => {
      near = socket;
      socket.pipe(connect(ports.postgres, host)).pipe(socket);
    });
    await once(relay.listen(0, host), 'listening');
    const pool = new pg.Pool(login(relay.address().port));
    await pool.query('select 1');
    const notice = Buffer.from('E\0\0\0\0SFATAL\0C57P01\0Mterminating connection due to administrator command\0\0');
    notice.writeInt32BE(notice.length - 1, 1);
    near.end(notice);
    const [error] = await once(pool, 'error');
    relay.close();
    throw error;
  },

  sequelize: (ports) =>
    using(
      new Sequelize({ ...login(ports.postgres), username: 'postgres', dialect: 'postgres', logging: false }),
      'close',
      (db) => db.define('user', { email: DataTypes.TEXT }, { timestamps: false }).create({ email: 'ada@example.com' }),
    ),

  sequelizeRefused: (ports) =>
    using(new Sequelize({ host, port: ports.closed, dialect: 'postgres' }), 'close', (db) => db.authenticate()),

  knex: (ports) =>
    using(knex({ client: 'pg', connection: login(ports.postgres) }), 'destroy', (db) =>
      db('users').insert({ email: null }),
    ),

  objection(ports) {
    class User extends Model {
      static tableName = 'users';
    }
    return using(knex({ client: 'pg', connection: login(ports.postgres) }), 'destroy', (db) =>
      User.query(db).insert({ email: 'ada@example.com' }),
    );
  },

  async typeorm(ports) {
    const source = new DataSource({ type: 'postgres', ...login(ports.postgres), username: 'postgres' });
    await using(await source.initialize(), 'destroy', () => source.query(INSERT));
  },

  mysql: async (ports) =>
    using(await mysql.createConnection(login(ports.mySql)), 'destroy', (db) =>
      db.query("insert into items values ('A-17')"),
    ),

  mongoDuplicate: (ports) => insertInMongo(ports.mongo, 1),
  mongoInvalid: (ports) => insertInMongo(ports.mongo, -1),
  mongoRefused: (ports) =>
    using(
      new mongoose.mongo.MongoClient(`mongodb://${host}:${ports.closed}`, { serverSelectionTimeoutMS: 1000 }),
      'close',
      (client) => client.connect(),
    ),
  mongoose: () => new Order({ total: 500 }).validate(),

  ioredisPassword: (ports) => using(new Redis(ports.redis, host), 'disconnect', (redis) => redis.auth('app', 'S3CRET')),
  ioredisType: (ports) => using(new Redis(ports.redis, host), 'disconnect', (redis) => redis.lpush('cart:7', 'A-17')),
  redisRefused: (ports) =>
    createClient({ socket: { host, port: ports.closed, reconnectStrategy: () => new Error('gave up') } })
      .on('error', () => {})
      .connect(),

  grpc(ports) {
    const Stock = grpc.makeGenericClientConstructor(STOCK, 'Stock');
    const client = new Stock(`${host}:${ports.rpc}`, grpc.credentials.createInsecure(), {
      'grpc.enable_http_proxy': 0,
    });
    return using(client, 'close', () => new Promise((_, reject) => client.reserve(Buffer.alloc(0), reject)));
  },

  fetchRefused: (ports) => fetch(`http://${host}:${ports.closed}`),
  fetchReset: (ports) => fetch(`http://${host}:${ports.resetting}`),
  axiosRefused: (ports) => axios.get(`http://${host}:${ports.closed}`, { proxy: false }),
  axios: (ports) => axios.get(`http://${host}:${ports.http}/${ports.status}`, { proxy: false }),
  got: (ports) => got(`http://${host}:${ports.http}/503`, { retry: { limit: 0 } }),
  gotRefused: (ports) => got(`http://${host}:${ports.closed}`, { retry: { limit: 0 } }),
  superagent: (ports) => superagent.get(`http://${host}:${ports.http}/503`),
  undici: (ports) =>
    using(new undici.Client(`http://${host}:${ports.http}`), 'close', (client) =>
      client.request({ method: 'GET', path: '/503', throwOnError: true }),
    ),

  s3(ports) {
    const credentials = { accessKeyId: 'test', secretAccessKey: 'S3CRET' };
    const client = new S3Client({
      endpoint: `http://${host}:${ports.http}`,
      region: 'test',
      forcePathStyle: true,
      credentials,
      defaultsMode: 'standard',
    });
    return using(client, 'destroy', () => client.send(new GetObjectCommand({ Bucket: 'bucket', Key: 'a' })));
  },

  verror: () => Promise.reject(new VError(new VError(eio(), 'write failed'), 'save failed')),
  multiError: () => Promise.reject(new VError.MultiError([eio(), new Error('later')])),
  boom: () => Promise.reject(Boom.badGateway('upstream failed', { attempt: 2, error: eio() })),
  pRetry: () => pRetry(() => Promise.reject(new Error('gave up', { cause: new AbortError(eio()) })), { retries: 0 }),
  zod: async () => z.object({ lines: z.array(z.object({ sku: z.string() })) }).parse({ lines: [{}] }),

  async graphql() {
    const rootValue = { total: () => Promise.reject(eio()) };
    const { errors } = await graphql({
      schema: buildSchema('type Query { total: Int }'),
      source: '{ total }',
      rootValue,
    });
    throw errors[0];
  },

  /** The engine has to be downloaded, so the message is made here, in the client's layout. */
  async prisma() {
    const source = Array.from(
      { length: 8 },
      (_, index) => `  ${10 + index} const line${index} = await ${'step().'.repeat(8)}`,
    );
    const message = `\nInvalid \`prisma.user.create()\` invocation in\n/app/users.js:18:15\n\n${source.join('\n')}\n→ 18 await prisma.user.create(\nUnique constraint failed on the fields: (\`email\`)`;
    throw new prisma.PrismaClientKnownRequestError(message, {
      code: 'P2002',
      clientVersion: '6',
      meta: { target: ['email'] },
    });
  },
};

/** What the failure throws. */
export function thrownBy(name, ports) {
  return Promise.resolve(FAILURES[name](ports)).then(
    () => Promise.reject(new Error(`${name} did not fail`)),
    (error) => error,
  );
}
