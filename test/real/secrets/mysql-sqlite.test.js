import { once } from 'node:events';
import { sqliteTable, text } from 'drizzle-orm/sqlite-core';
import { drizzle } from 'drizzle-orm/sqlite-proxy';
import knex from 'knex';
import mysql from 'mysql2';
import initSqlJs from 'sql.js';
import { onTestFinished, test } from 'vitest';
import { expectMasked, SECRET, stored } from './stored.js';

/** A server that answers every query with this error. Returns how to connect to it. */
async function refusing(code, message) {
  const server = mysql.createServer((connection) => {
    connection.on('error', () => {});
    connection.on('query', () => {
      connection.writeError({ code, message });
      connection.sequenceId = 0;
    });
    connection.serverHandshake({
      protocolVersion: 10,
      serverVersion: '8.4.0',
      connectionId: 1,
      statusFlags: 2,
      characterSet: 45,
      capabilityFlags: 0xf7df,
      authCallback(_, done) {
        done(null);
        connection.sequenceId = 0;
      },
    });
  });
  server.listen(0, '127.0.0.1');
  await once(server._server, 'listening');
  onTestFinished(() => void server.close());
  return { host: '127.0.0.1', port: server._server.address().port, user: 'app' };
}

const ROWS = [
  { email: null, password: `it's "${SECRET}"` },
  { email: 'ada@example.com', password: `${SECRET}\\` },
];

test('knex on MySQL, which writes the values into the statement', async () => {
  const connection = await refusing(1048, "Column 'email' cannot be null");
  const db = knex({ client: 'mysql2', version: '8.4.0', connection, pool: { min: 0, max: 1 } });
  onTestFinished(() => db.destroy());
  const text = await stored(() => db('users').insert(ROWS).onConflict('email').merge());
  expectMasked(text, 'ER_BAD_NULL_ERROR', '`password` = values(`password`)', 'ada@example.com');
});

test('mysql2, whose server repeats the value under the name of an index', async () => {
  const connection = mysql.createConnection(await refusing(1062, `Duplicate entry '${SECRET}' for key 'users.ix_2'`));
  onTestFinished(() => connection.destroy());
  const text = await stored(() =>
    connection.promise().query('update users set ? where id = ?', [{ token: SECRET }, 4711]),
  );
  expectMasked(text, 'ER_DUP_ENTRY', 'users.ix_2', 'id = 4711');
});

test('Drizzle on SQLite', async () => {
  const engine = new (await initSqlJs()).Database();
  engine.run('create table users (email text not null, password text)');
  const users = sqliteTable('users', { email: text(), password: text() });
  const db = drizzle(async (sql, params) => ({ rows: engine.exec(sql, params) }));
  expectMasked(await stored(() => db.insert(users).values(ROWS)), 'NOT NULL constraint failed', 'ada@example.com');
});

test.each(['mssql', 'sqlite3', 'pg', 'mysql2'])("knex's statements for %s", async (client) => {
  const db = knex({ client, useNullAsDefault: true });
  const insert = db('users').insert(ROWS);
  const update = db('users')
    .where({ token: `${SECRET}2`, sku: 'A-17' })
    .update({ password: `${SECRET}3` });
  const fail = () => Promise.reject(new Error('refused'));
  for (const [query, kept] of [
    [insert, 'ada@example.com'],
    [update, 'A-17'],
  ])
    for (const form of [query.toString(), query.toSQL().toNative()]) expectMasked(await stored(fail, form), kept);
});
