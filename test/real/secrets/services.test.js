import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { createServer } from 'node:net';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';
import Redis from 'ioredis';
import { MongoServerError } from 'mongodb';
import { createClient } from 'redis';
import { expect, onTestFinished, test } from 'vitest';
import { expectMasked, SECRET, stored } from './stored.js';

async function portOf(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return server.address().port;
}

/** A Redis server that answers each command with the error that `refuse` makes of its words. */
const redisServer = (refuse) =>
  createServer((socket) =>
    socket
      .on('error', () => {})
      .on('data', (bytes) => {
        for (const command of String(bytes)
          .split(/^\*\d+\r\n/m)
          .slice(1))
          socket.write(`-${refuse(command.split('\r\n').filter((_, at) => at % 2))}\r\n`);
      }),
  );

const unknown = ([name, ...args]) =>
  `ERR unknown command '${name}', with args beginning with: ${args.map((one) => `'${one}' `).join('')}`;

test.each([
  ['auth', 'app', SECRET],
  ['hello', 3, 'AUTH', 'app', SECRET],
  ['migrate', 'replica', 6379, 'cart', 0, 5000, 'AUTH2', 'app', SECRET],
  ['config', 'SET', 'masterauth', Buffer.from(SECRET)],
  ['acl', 'SETUSER', 'app', 'on', `>${SECRET}`],
])('ioredis: %s', async (name, ...args) => {
  const port = await portOf(redisServer(() => 'NOPERM no permissions'));
  const redis = new Redis({ host: '127.0.0.1', port, enableReadyCheck: false, disableClientInfo: true });
  onTestFinished(() => redis.disconnect());
  expectMasked(await stored(() => redis[name](...args)), 'NOPERM', `"name": "${name}"`, `"${args[0]}"`);
});

test('node-redis greets a server that does not know HELLO', async () => {
  const socket = { host: '127.0.0.1', port: await portOf(redisServer(unknown)), reconnectStrategy: false };
  const client = createClient({ socket, RESP: 3, username: 'app', password: SECRET, maintNotifications: 'disabled' });
  client.on('error', () => {});
  expectMasked(await stored(() => client.connect()), "unknown command 'HELLO'", "'app'");
});

test('S3 refuses a signature, and repeats the request', async () => {
  let signature;
  let bytes;
  const server = createHttpServer(({ url, headers }, response) => {
    const request = `GET\n${url.split('?')[0]}\n\nx-amz-security-token:${headers['x-amz-security-token']}\n\nhost`;
    signature = headers.authorization.split('Signature=')[1];
    bytes = Buffer.from(request)
      .toString('hex')
      .replace(/..(?!$)/g, '$& ');
    response
      .writeHead(403, { connection: 'close' })
      .end(
        `<Error><Code>SignatureDoesNotMatch</Code><Message>No match</Message><SignatureProvided>${signature}</SignatureProvided>` +
          `<CanonicalRequest>${request}</CanonicalRequest><CanonicalRequestBytes>${bytes}</CanonicalRequestBytes><RequestId>R4711</RequestId></Error>`,
      );
  });
  const s3 = new S3Client({
    endpoint: `http://127.0.0.1:${await portOf(server)}`,
    region: 'eu-north-1',
    forcePathStyle: true,
    defaultsMode: 'standard',
    maxAttempts: 1,
    credentials: { accessKeyId: 'id', secretAccessKey: `${SECRET}-key`, sessionToken: `${SECRET}/session+token=` },
  });
  const text = await stored(() => s3.send(new GetObjectCommand({ Bucket: 'shop', Key: 'a.txt' })));
  expectMasked(text, 'SignatureDoesNotMatch', 'R4711', 'GET\\n/shop/a.txt');
  for (const secret of [signature, bytes.slice(-90)]) expect(text).not.toContain(secret);
});

test("MongoDB's duplicate key", async () => {
  const error = new MongoServerError({
    code: 11000,
    errmsg: `E11000 duplicate key error collection: shop.users index: sku_1_token_1 dup key: { sku: "A-17", token: "${SECRET}" }`,
    keyPattern: { sku: 1, token: 1 },
    keyValue: { sku: 'A-17', token: SECRET },
  });
  expectMasked(await stored(() => Promise.reject(error)), '11000', 'sku_1_token_1', 'A-17');
});
