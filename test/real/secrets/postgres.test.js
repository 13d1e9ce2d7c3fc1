import { PGlite } from '@electric-sql/pglite';
import { PGLiteSocketServer } from '@electric-sql/pglite-socket';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgTable, text } from 'drizzle-orm/pg-core';
import knex from 'knex';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import postgres from 'postgres';
import { DataTypes, Sequelize } from 'sequelize';
import { DataSource } from 'typeorm';
import { afterAll, describe, onTestFinished, test } from 'vitest';
import { expectMasked, SECRET, stored } from './stored.js';

const engine = await PGlite.create();
await engine.exec(`create table users (sku text not null unique, password text unique, pin int);
  insert into users values ('A-17', '${SECRET}-taken', 1)`);
const server = new PGLiteSocketServer({ db: engine, host: '127.0.0.1', port: 0, maxConnections: 10 });
await server.start();
const url = `postgres://postgres@${server.getServerConn()}/postgres`;
afterAll(async () => {
  await server.stop();
  await engine.close();
});

function pool() {
  const one = new pg.Pool({ connectionString: url, max: 1 });
  onTestFinished(() => one.end());
  return one;
}

/** Each client's way to insert rows. It returns the work, and what a caller would log with its failure. */
const CLIENTS = {
  pg([row]) {
    const query = { text: 'insert into users (sku, password, pin) values ($1, $2, $3)', values: Object.values(row) };
    return [() => pool().query(query), query];
  },
  'postgres.js'(rows) {
    const sql = postgres(url, { max: 1 });
    onTestFinished(() => sql.end());
    return [() => sql`insert into users ${sql(rows)}`];
  },
  knex(rows) {
    const db = knex({ client: 'pg', connection: url, pool: { min: 0, max: 1 } });
    onTestFinished(() => db.destroy());
    const query = db('users').insert(rows);
    return [() => query, query.toSQL(), query.toString()];
  },
  Drizzle(rows) {
    const users = pgTable('users', { sku: text(), password: text(), pin: integer() });
    return [() => drizzle(pool()).insert(users).values(rows)];
  },
  Sequelize(rows) {
    const db = new Sequelize(url, { logging: false, pool: { max: 1 } });
    onTestFinished(() => db.close());
    const columns = { sku: DataTypes.TEXT, password: DataTypes.TEXT, pin: DataTypes.INTEGER };
    const User = db.define('user', columns, { timestamps: false });
    User.removeAttribute('id');
    return [() => (rows.length > 1 ? User.bulkCreate(rows) : User.create(rows[0]))];
  },
  TypeORM(rows) {
    const source = new DataSource({ type: 'postgres', url, poolSize: 1 });
    onTestFinished(() => source.destroy());
    const insert = () => source.createQueryBuilder().insert().into('users', ['sku', 'password', 'pin']).values(rows);
    return [() => source.initialize().then(() => insert().execute())];
  },
  Kysely(rows) {
    const query = new Kysely({ dialect: new PostgresDialect({ pool: pool() }) }).insertInto('users').values(rows);
    return [() => query.execute(), query.compile()];
  },
};

describe.each(Object.entries(CLIENTS))('%s', (_, insert) => {
  const row = (sku, password) => ({ sku, password, pin: 1 });
  test.each([
    ['a missing value', [row(null, SECRET)], ['23502', 'sku', 'Failing row contains (']],
    ['a secret that is taken', [row('B-2', `${SECRET}-taken`)], ['23505', 'Key (password)=(', 'B-2']],
    ['another value that is taken', [row('A-17', `it's, ${SECRET}`), row('C-3', `(${SECRET}`)], ['Key (sku)=(A-17)']],
  ])('%s', async (_, rows, evidence) => expectMasked(await stored(...insert(rows)), ...evidence));
});

test('a value that the server quotes in its own message', async () => {
  const [work] = CLIENTS.Drizzle([{ sku: 'B-2', password: null, pin: SECRET }]);
  expectMasked(await stored(work), '22P02', 'invalid input syntax for type integer', 'B-2');
});
