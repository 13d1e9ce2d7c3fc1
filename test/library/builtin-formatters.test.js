import { exec, execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createReadStream } from 'node:fs';
import { createServer, request } from 'node:http';
import { PassThrough, Writable } from 'node:stream';
import { promisify } from 'node:util';
import axios from 'axios';
import { expect, onTestFinished, test } from 'vitest';
import { recording, spelled } from '../support/library.js';

const hidden = { type: 'redacted', reason: 'name' };

async function listening(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

test('http requests, responses and sockets show the fields that matter', async () => {
  const { server, url } = await listening();
  const outgoing = request(`${url}/orders?page=2`, { method: 'PUT', headers: { Cookie: 'a=1', 'X-Trace': 't' } }).end();
  const [incoming, response] = await once(server, 'request');
  response.setHeader('Set-Cookie', 'b=2').writeHead(503).end();
  const [answer] = await once(outgoing, 'response');
  const { context } = recording().log(new Error('x'), incoming, response, outgoing, answer, outgoing.socket);
  expect(context.map(({ fields }) => fields)).toMatchObject([
    {
      method: 'PUT',
      url: '/orders?page=2',
      headers: { fields: { cookie: hidden, 'x-trace': 't' } },
      remoteAddress: '127.0.0.1',
    },
    { statusCode: 503, headers: { fields: { 'set-cookie': hidden } }, headersSent: true },
    { method: 'PUT', host: '127.0.0.1', path: '/orders?page=2', statusCode: 503 },
    { statusCode: 503, statusMessage: 'Service Unavailable' },
    { remoteAddress: '127.0.0.1', remotePort: server.address().port, readyState: 'open' },
  ]);
  expect(JSON.stringify(context)).not.toMatch(/"_\w+":|Symbol\(/);
});

test('streams show their state', () => {
  const file = createReadStream(import.meta.filename);
  const through = new PassThrough().end('abc');
  const { context } = recording().log(new Error('x'), file, through, new Writable().destroy());
  file.destroy();
  expect(context.map(({ fields }) => fields)).toMatchObject([
    { path: import.meta.filename, readableEnded: false },
    { readableLength: 3, writableEnded: true },
    { destroyed: true },
  ]);
});

test("a stream of the application's own keeps its fields", () => {
  class Csv extends PassThrough {
    line = 42;
    rows = [1];
  }
  expect(recording().render(new Csv()).fields).toMatchObject({
    line: 42,
    rows: { reason: 'nested' },
    destroyed: false,
  });
});

test('the arguments of a command that cannot start are masked as one line', async () => {
  const [failure] = await once(spawn('/no/mysql', ['-uroot', '-phunter2', '-u', 'ada:hunter3']), 'error');
  expect(spelled(recording().log(failure).error.fields.command)).toBe(
    '/no/mysql -uroot -p<redacted> -u ada:<redacted>',
  );
});

test("fetch's classes show without their bodies being used", async () => {
  const { url } = await listening((_, response) => response.writeHead(404, { 'x-id': '1' }).end('gone'));
  const sent = new Request(`${url}/a`, { method: 'POST', body: 'x', headers: { authorization: 'Basic abc' } });
  const response = await fetch(url);
  expect(recording().log(new Error('x'), sent, response).context).toMatchObject([
    { class: 'Request', fields: { method: 'POST', url: `${url}/a`, headers: { fields: { authorization: hidden } } } },
    { class: 'Response', fields: { status: 404, headers: { fields: { 'x-id': '1' } } } },
  ]);
  expect(await response.text()).toBe('gone');
});

test("an application's own class of the same name is reflected, and its getters are not run", () => {
  class Socket {
    id = 1;
    get remoteAddress() {
      return 'ran';
    }
  }
  expect(recording().render(new Socket())).toEqual({ type: 'object', class: 'Socket', fields: { id: 1 } });
});

test('an axios error shows the exchange', async () => {
  const { url } = await listening((_, response) =>
    response.writeHead(502, { 'content-type': 'application/json' }).end('{"why":"upstream"}'),
  );
  const failure = await axios
    .post(`${url}/pay`, { amount: 5, password: 'hunter2' }, { proxy: false })
    .catch((error) => error);
  const { error } = recording().log(Object.assign(failure, { orderId: 42 }));
  expect(error.fields.orderId).toBe(42);
  expect(error).toMatchObject({
    name: 'AxiosError',
    fields: { method: 'post', url: `${url}/pay`, status: 502, responseBody: { fields: { why: 'upstream' } } },
  });
  expect(JSON.stringify(error)).not.toMatch(/hunter2|transformRequest|socket/);
});

test('child_process errors show the command, its status and its output', async () => {
  const { log } = recording();
  const failure = await promisify(exec)('echo no >&2; exit 3; --token hunter2').catch((error) => error);
  expect(log(failure).error.fields).toMatchObject({ exitCode: 3, stderr: 'no\n' });
  expect(JSON.stringify(log(failure))).not.toContain('hunter2');
  expect.assertions(4);
  try {
    execFileSync('sh', ['-c', 'echo out; exit 4']);
  } catch (error) {
    const { fields } = log(error).error;
    expect(fields).toMatchObject({ status: 4, stdout: { text: 'out\n' } });
    expect(fields).not.toHaveProperty('output');
  }
});
