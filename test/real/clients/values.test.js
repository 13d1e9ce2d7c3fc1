import { once } from 'node:events';
import { createServer } from 'node:http';
import { Agent } from 'node:https';
import { S3Client } from '@aws-sdk/client-s3';
import { BigNumber as EthersNumber } from '@ethersproject/bignumber';
import grpc from '@grpc/grpc-js';
import { Temporal } from '@js-temporal/polyfill';
import prisma from '@prisma/client/runtime/library.js';
import Big from 'big.js';
import BigNumber from 'bignumber.js';
import BN from 'bn.js';
import bson4 from 'bson4';
import * as bson7 from 'bson7';
import currency from 'currency.js';
import dayjs from 'dayjs';
import dayjsDuration from 'dayjs/plugin/duration.js';
import dayjsZone from 'dayjs/plugin/timezone.js';
import dayjsUtc from 'dayjs/plugin/utc.js';
import Decimal from 'decimal.js';
import LightDecimal from 'decimal.js-light';
import fc from 'fast-check';
import { createPool } from 'generic-pool';
import Redis from 'ioredis';
import knex from 'knex';
import Long from 'long';
import { DateTime, Duration } from 'luxon';
import moment from 'moment';
import mongoose from 'mongoose';
import oldMysql from 'mysql';
import mysql from 'mysql2';
import pg from 'pg';
import { DataTypes, Sequelize } from 'sequelize';
import { Server } from 'socket.io';
import { Temporal as SmallTemporal } from 'temporal-polyfill';
import { DataSource } from 'typeorm';
import undici from 'undici';
import { expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { recording } from '../../support/library.js';

for (const plugin of [dayjsUtc, dayjsZone, dayjsDuration]) dayjs.extend(plugin);
const { BSON, MongoClient } = mongoose.mongo;
const HEX = '65f0aa11bb22cc33dd44ee55';
const UUID = '0b9d6a3e-5f0c-4c57-9a52-6f1d2c3b4a59';
const NOON = '2026-03-01T12:00:00.000Z';
const IN_OSLO = '2026-03-01T13:00:00.000+01:00';

test.each([
  ['ObjectId', HEX, new BSON.ObjectId(HEX)],
  ['ObjectId', HEX, new bson4.ObjectId(HEX)],
  ['ObjectId', HEX, new bson7.ObjectId(HEX)],
  ['UUID', UUID, new bson4.UUID(UUID)],
  ['BN', '-123456789012345678901234567890', new BN('-123456789012345678901234567890')],
  ['BigNumber', '-255', EthersNumber.from(-255)],
  ['currency', '12.5', currency(12.5)],
  ['Temporal.Duration', 'PT90M', SmallTemporal.Duration.from({ minutes: 90 })],
  ['UUID', UUID, new BSON.UUID(UUID)],
  ['Decimal128', '-1234.560', new BSON.Decimal128('-1234.560')],
  ['Long', '-9007199254740993', BSON.Long.fromString('-9007199254740993')],
  ['Timestamp', 't: 5, i: 2', new BSON.Timestamp({ t: 5, i: 2 })],
  ['Double', '1.5', new BSON.Double(1.5)],
  ['Long', '18446744073709551615', Long.MAX_UNSIGNED_VALUE],
  ['Decimal', '1234.56', new Decimal('1234.56')],
  ['Decimal', '0.00000001', new prisma.Decimal('1e-8')],
  ['Decimal', '-Infinity', new Decimal(-Infinity)],
  ['Decimal', '1e+9000000', new Decimal('1e9000000')],
  ['Big', '0', new Big(0)],
  ['BigNumber', 'NaN', new BigNumber(Number.NaN)],
  ['DateTime', `${IN_OSLO}[Europe/Oslo]`, DateTime.fromISO(NOON, { zone: 'Europe/Oslo' })],
  ['DateTime', 'Invalid Date: no such day', DateTime.invalid('no such day')],
  ['Duration', '1 hour, 30 minutes', Duration.fromObject({ hours: 1, minutes: 30 })],
  ['Duration', '1 hour, 30 minutes', moment.duration(90, 'minutes')],
  ['Duration', '1 hour, 30 minutes', dayjs.duration(90, 'minutes')],
  ['Moment', 'Invalid Date', moment.invalid()],
  ['Temporal.PlainDate', '2026-03-01', Temporal.PlainDate.from('2026-03-01')],
  ['Temporal.Instant', '2026-03-01T12:00:00Z', Temporal.Instant.from(NOON)],
])('%s(%s) shows as its value, even at the last level', (name, text, value) => {
  const node = recording({ depth: 1 }).render({ value });
  expect(node.fields.value).toEqual({ type: 'literal', class: name, text });
});

test.each([
  ['UTC', NOON],
  ['America/St_Johns', '2026-03-01T08:30:00.000-03:30'],
])('a date keeps its instant and its offset, in a process in %s', (zone, local) => {
  vi.stubEnv('TZ', zone);
  onTestFinished(vi.unstubAllEnvs);
  const dates = [moment, dayjs].flatMap((make) => [make(NOON), make.utc(NOON), make(NOON).utcOffset(60)]);
  const { items } = recording().render([...dates, dayjs(NOON).tz('Europe/Oslo')]);
  const three = [local, NOON, IN_OSLO];
  expect(items.map(({ text }) => text)).toEqual([...three, ...three, `${IN_OSLO}[Europe/Oslo]`]);
});

test('every amount shows as the number that it is', () => {
  const amounts = fc
    .sample(fc.tuple(fc.bigInt(-(10n ** 11n), 10n ** 11n), fc.integer({ min: -60, max: 60 })), {
      seed: 1,
      numRuns: 300,
    })
    .map(([digits, exponent]) => `${digits}e${exponent}`);
  const { render } = recording();
  for (const Amount of [Decimal, LightDecimal, Big, BigNumber, BSON.Decimal128]) {
    const shown = render(amounts.map((amount) => new Amount(amount))).items.map(({ text }, index) =>
      // One may look like a card's number, and is then masked.
      typeof text === 'string' ? text : amounts[index],
    );
    expect(shown.map((text) => new Big(text).toString())).toEqual(amounts.map((amount) => new Big(amount).toString()));
  }
});

test('a Mongoose document shows as its data would, and no getter of its schema runs', () => {
  const get = vi.fn((value) => value);
  const schema = new mongoose.Schema({
    ship: { city: { type: String, get }, tags: [{ type: String, get }] },
    lines: [new mongoose.Schema({ sku: String }, { _id: false })],
    password: String,
  });
  const data = { ship: { city: 'Oslo', tags: ['fragile'] }, lines: [{ sku: 'A-17' }], password: 'S3CRET' };
  const order = new (mongoose.model('Order', schema))(data);
  const [plain, ship] = [{ ...data, _id: order._id }, order.ship];
  get.mockClear();
  for (const options of [{}, { nestedItems: 5, depth: 4 }]) {
    const { render } = recording(options);
    expect(render({ order }).fields.order).toEqual({ ...render({ plain }).fields.plain, class: 'Order' });
    expect(render(ship)).toEqual(render(data.ship));
  }
  expect(get).not.toHaveBeenCalled();
});

const login = { host: '127.0.0.1', port: 5999, database: 'shop', user: 'app' };
const settings = { ...login, password: 'S3CRET' };
const named = { ...settings, username: 'app' };

test('a Sequelize instance shows as its data', () => {
  const User = new Sequelize({ ...named, dialect: 'postgres' }).define('User', { plan: DataTypes.TEXT });
  const fields = { id: 7, plan: 'gold' };
  expect(recording().render(User.build(fields))).toEqual({ type: 'object', class: 'User', fields });
});

const mongo = () => new MongoClient('mongodb://app:S3CRET@127.0.0.1:5999/shop');

// None of these connects.
test.each([
  ['a pg client', () => new pg.Client(settings), login],
  ['a pg pool', () => new pg.Pool(settings), { ...login, max: 10, total: 0, idle: 0, waiting: 0 }],
  ['a mysql2 pool', () => mysql.createPool(settings), { ...login, total: 0, waiting: 0 }],
  [
    'ioredis',
    () => new Redis({ ...named, database: undefined, db: 2, lazyConnect: true }),
    { ...login, database: 2, status: 'wait' },
  ],
  ['a mysql connection', () => oldMysql.createConnection(settings), { ...login, state: 'disconnected' }],
  ['a mysql pool', () => oldMysql.createPool(settings), { ...login, total: 0 }],
  ['a generic pool', () => createPool({ create() {}, destroy() {} }, { max: 3 }), { max: 3, total: 0 }],
  ["knex's pool", () => knex({ client: 'pg', connection: settings }).client.pool, { max: 10, used: 0, waiting: 0 }],
  ['an S3 client', () => new S3Client({ region: 'test' }), { service: 'S3' }],
  [
    'a gRPC channel',
    () => new grpc.Channel('127.0.0.1:5999', grpc.credentials.createInsecure(), {}).internalChannel,
    { connectivityState: 0 },
  ],
  ['a MongoClient', mongo, { hosts: '127.0.0.1:5999', database: 'shop', user: 'app' }],
  ['a MongoDB collection', () => mongo().db().collection('orders'), { database: 'shop', collection: 'orders' }],
  ["knex's client", () => knex({ client: 'pg', connection: settings }).client, { ...login, client: 'pg' }],
  ['Sequelize', () => new Sequelize({ ...named, dialect: 'postgres' }), { ...login, dialect: 'postgres' }],
  ['a DataSource', () => new DataSource({ ...named, type: 'postgres' }), { ...login, type: 'postgres' }],
  ['an undici pool', () => new undici.Pool('http://127.0.0.1:5999'), { url: { text: 'http://127.0.0.1:5999/' } }],
  ['an HTTPS agent', () => new Agent({ maxSockets: 4 }), { maxSockets: 4, total: 0 }],
])('%s shows whom it talks to, and none of its insides', (_, make, fields) => {
  const node = recording().render(make());
  expect(node.fields).toMatchObject(fields);
  expect(JSON.stringify(node).length).toBeLessThan(600);
  expect(JSON.stringify(node)).not.toContain('S3CRET');
});

test('both ends of a Socket.IO connection show their state', async () => {
  const http = createServer().listen(0, '127.0.0.1');
  const server = new Server(http);
  onTestFinished(() => server.close());
  await once(http, 'listening');
  const url = `ws://127.0.0.1:${http.address().port}/socket.io/?EIO=4&transport=websocket`;
  const client = new WebSocket(url).once('message', () => client.send('40'));
  const socket = await new Promise((resolve) => server.on('connection', resolve));
  const { render } = recording();
  expect(render(socket).fields).toMatchObject({ namespace: '/', connected: true, remoteAddress: '127.0.0.1' });
  expect(render(client).fields).toMatchObject({ url, readyState: 1, socket: { formatter: 'net.Socket' } });
});
