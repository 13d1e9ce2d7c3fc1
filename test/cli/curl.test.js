import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { cli, node, until } from '../support/processes.js';
import { ANNOUNCE, plain, serve } from '../support/services.js';

const MAIN = `import express from 'express';
  const limit = '1mb';
  express()
    .use(express.json({ limit }), express.urlencoded({ extended: true }), express.raw({ type: 'text/xml' }))
    .use(() => { throw new RangeError('not saved'); })
    .listen(0, '127.0.0.1', ${ANNOUNCE});`;

/** Sends a request that fails, and gives its stored form and the words that a shell makes of its command. */
async function replay(path, init) {
  const app = await serve(application({ 'main.js': MAIN }, ['express']));
  await fetch(app.url + path, init);
  await until(async () => expect(Object.values(await app.counts())).toEqual([1]));
  const { status, out, err } = await cli(['show', 'RangeError', '--curl', '--store', app.store]);
  expect(status).toBe(0);
  const script = join(folder(), 'replay.sh');
  writeFileSync(script, `curl() { printf '%s\\0' "$@"; }\n${out}`);
  const words = (await promisify(execFile)('sh', [script], { maxBuffer: 1e6 })).stdout.split('\0').slice(0, -1);
  const data = words.includes('--data-raw') ? words[words.indexOf('--data-raw') + 1] : undefined;
  return { url: app.url, out, err, words, data, request: (await app.incident('RangeError')).context[0] };
}

const post = (type, body, headers) => ({ method: 'POST', headers: { 'content-type': type, ...headers }, body });
const line = (at) => ({
  sku: `a${at}`,
  price: { net: at, taxes: [{ rate: { code: 'NO', parts: [[1, 2, 3, 4, 5, 6, 7]] } }] },
});

test('a deep body of nearly 64 KB is stored whole, and sent as it came', async () => {
  const order = {
    id: 7,
    note: null,
    customer: { address: { lines: ['a'] } },
    lines: Array.from({ length: 640 }, (_, at) => line(at)),
  };
  const body = JSON.stringify(order);
  expect(body.length).toBeGreaterThan(60_000);
  const { url, words, data, request, err } = await replay('/orders?x=1', post('application/json', body));
  expect([plain(request).body, data, words[0], err]).toEqual([order, body, `${url}/orders?x=1`, '']);
  expect(words).toContain('content-type: application/json');
  expect(words.join()).not.toMatch(/content-length|host:/);
});

test('a masked value has a placeholder, and is named', async () => {
  const init = post('application/json', '{"user":"kari","password":"hunter2hunter2"}', {
    authorization: 'Bearer hunter3hunter3',
  });
  const { url, words, data, err } = await replay('/login?token=hunter4hunter4', { ...init, method: 'PUT' });
  expect([words.slice(0, 3), data]).toEqual([
    ['-X', 'PUT', `${url}/login?token=REDACTED`],
    '{"user":"kari","password":"REDACTED"}',
  ]);
  expect(words).toContain('authorization: REDACTED');
  expect(err).toContain('REDACTED stands for a masked value in the URL, body.password, the header authorization.');
});

test('what a client sent stays text, for the shell and for the terminal', async () => {
  const body = `@/etc/hosts '; echo "$(id)" \`id\` \\ \x1b[2J \u202e blåbær\r\n${'<a/>'.repeat(3000)}\n`;
  const { url, words, data, out } = await replay(
    "/a?b[0]=$(id)&c={'}",
    post('text/xml', body, { 'x-note': "it's $HOME" }),
  );
  expect([data, words.slice(0, 2)]).toEqual([body, ['--globoff', `${url}/a?b[0]=$(id)&c={%27}`]]);
  expect(words).toContain("x-note: it's $HOME");
  expect(['\x1b', '\u202e', '\r'].filter((character) => out.includes(character))).toEqual([]);
});

test('a form is encoded again', async () => {
  const body = 'name=Kari+N&tags=a&tags=b&address%5Bcity%5D=Oslo';
  expect((await replay('/form', post('application/x-www-form-urlencoded', body))).data).toBe(body);
});

test.each([
  [
    'too large',
    post('application/json', JSON.stringify({ lines: Array.from({ length: 2000 }, (_, at) => line(at)) })),
    /cut when .* body\.lines/,
  ],
  ['not parsed', post('application/pdf', 'x'), /had a body that was not stored/],
])('it says that a body is %s', async (_, init, note) => {
  expect((await replay('/orders', init)).err).toMatch(note);
});

test('an incident with no request has no command', async () => {
  const cwd = application({ 'main.js': "throw new RangeError('x');" });
  await node(['--import', 'ffdc/register', 'main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect(await cli(['show', 'RangeError', '--curl'], { cwd })).toMatchObject({
    status: 1,
    out: '',
    err: expect.stringContaining('has no HTTP request'),
  });
});
