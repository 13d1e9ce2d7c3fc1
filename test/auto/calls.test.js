import { once } from 'node:events';
import { createServer } from 'node:http';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { application } from '../support/files.js';
import { cli, until } from '../support/processes.js';
import { ANNOUNCE, plain, serve } from '../support/services.js';
import { runApp } from './auto-app.js';

const REFUSAL = '{"error":"card declined","access_token":"hunter2hunter2"}';
const ANSWERS = {
  ok: [200, {}, 'a private answer'],
  refused: [402, { 'x-trace': 'a header' }, REFUSAL],
  gzip: [502, { 'content-encoding': 'gzip' }, gzipSync(REFUSAL)],
  br: [502, { 'content-encoding': 'br' }, brotliCompressSync(REFUSAL)],
  long: [500, {}, 'word '.repeat(100_000)],
  binary: [500, {}, Buffer.from([0, 1, 2, 3])],
  echo: [
    401,
    {},
    '{"detail":[{"loc":["body","password"],"input":"hunter4hunter4"}],"said":"no such key Kx81mQ72pLw9Zr4T"}',
  ],
  escape: [500, {}, 'one\x1b[2J\ntwo'],
};
const MASKED = '{"error":"card declined","access_token":"***"}';

let upstream;
let base;
beforeAll(async () => {
  upstream = createServer(({ url }, response) => {
    const [status, headers, body] = ANSWERS[/\w+/.exec(url)[0]];
    response.writeHead(status, headers).end(body);
  }).listen(0, '127.0.0.1');
  await once(upstream, 'listening');
  base = `http://127.0.0.1:${upstream.address().port}`;
});
afterAll(() => upstream.close().closeAllConnections());

const CLIENTS = {
  fetch: 'const get = async (url) => (await fetch(url, { headers: { authorization: "a header" } })).text();',
  'node:http': `import http from 'node:http'; import { text } from 'node:stream/consumers';
    const get = (url) => new Promise((done, fail) => http.get(url, (answer) => done(text(answer))).on('error', fail));`,
  axios: `import axios from 'axios';
    const get = async (url) => (await axios.get(url, { validateStatus: null, responseType: 'text', proxy: false })).data;`,
};

async function run(client, code) {
  const main = `import { ffdc } from 'ffdc'; ${CLIENTS[client]} const base = '${base}';\n${code}`;
  const app = await runApp(main, { packages: ['axios'], env: { FFDC_WITHOUT: 'stalls,deaths,locals' } });
  const [incident] = await app.incidents('RangeError');
  return Object.assign(app, { incident, calls: incident.calls });
}

test.each(Object.keys(CLIENTS))(
  'the calls made with %s are kept, with the start of each failed answer',
  async (client) => {
    const app = await run(
      client,
      `for (const path of ['ok?token=hunter3hunter3', 'refused', 'gzip', 'br', 'binary']) await get(base + '/' + path);
    console.log((await get(base + '/long')).length);
    await get('http://127.0.0.1:2/').catch(() => {});
    console.error(new RangeError('not paid'));`,
    );
    const done = (path, status, body) => ({
      time: expect.any(String),
      method: 'GET',
      url: `${base}/${path}`,
      status,
      ms: expect.any(Number),
      body,
    });
    expect(app.out).toBe('500000\n');
    expect(plain(app.calls.slice(0, 5))).toEqual([
      done('ok?token=***', 200),
      done('refused', 402, MASKED),
      done('gzip', 502, MASKED),
      done('br', 502, MASKED),
      done('binary', 500),
    ]);
    expect(app.calls[5].body.parts).toEqual(['word '.repeat(410).slice(0, 2048), { type: 'cut', reason: 'length' }]);
    expect(JSON.stringify(app.incident)).not.toMatch(/hunter\d|a header|private answer/);
    // Node.js 20 tells of a `node:http` request only once it has been sent.
    if (client === 'fetch' || app.calls.length > 6)
      expect(app.calls[6]).toEqual({
        time: expect.any(String),
        method: 'GET',
        url: 'http://127.0.0.1:2/',
        ms: expect.any(Number),
      });
  },
);

test('an answer that quotes a header or a password of its call is masked, and so is a key in the URL', async () => {
  const { calls } = await run(
    'fetch',
    `const key = ['Kx81mQ72', 'pLw9Zr4T'].join('');
    await (await fetch(base + '/echo?appid=Ab3dE6gH9jK2mN5p&order=Zy1xW4vU7tS0rQ3o', { headers: { 'x-api-key': key } })).text();
    console.error(new RangeError('not paid'));`,
  );
  expect(plain(calls)).toMatchObject([
    {
      url: `${base}/echo?appid=***&order=Zy1xW4vU7tS0rQ3o`,
      body: '{"detail":[{"loc":["body","password"],"input":"***"}],"said":"no such key ***"}',
    },
  ]);
});

test('each job has its own last 16 calls', async () => {
  const { calls } = await run(
    'fetch',
    `const job = (name) => ffdc.withContext({ name }, async () => {
      for (let at = 0; at < 20; at++) await get(base + '/ok/' + name + at);
      if (name === 'b') console.error(new RangeError('not paid'));
    });
    await Promise.all(['a', 'b', 'c'].map(job));`,
  );
  expect(calls.map(({ url }) => url)).toEqual(Array.from({ length: 16 }, (_, at) => `${base}/ok/b${at + 4}`));
});

test('each request has its own calls, also through an agent with one connection', async () => {
  const main = `import http from 'node:http';
    const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
    const get = (path) => new Promise((done) => http.get('${base}' + path, { agent }, (answer) => answer.resume().on('end', done)));
    http.createServer(async ({ url }, response) => {
      await get('/ok' + url);
      await get('/refused' + url);
      response.writeHead(url === '/5' ? 500 : 200).end();
    }).listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const app = await serve(application({ 'main.js': main }));
  await Promise.all(Array.from({ length: 10 }, (_, at) => app.ask(`/${at}`)));
  await until(async () => expect(Object.values(await app.counts())).toEqual([1]));
  expect((await app.incident('Unexplained500')).calls.map(({ url }) => url)).toEqual([
    `${base}/ok/5`,
    `${base}/refused/5`,
  ]);
});

test('show, Markdown and an export have the calls, as text and with what --redact names masked', async () => {
  const { cwd } = await run(
    'fetch',
    `await get(base + '/escape?email=kari@example.com'); fetch(base + '/ok'); await new Promise(setImmediate);
    console.error(new RangeError('not paid'), { email: 'kari@example.com' });`,
  );
  const lines =
    /GET http:\S+\/escape\?email=kari@example\.com → 500 in \d+ ms\n.*one\\u001b\[2J\n.*two\n.*GET http:\S+\/ok → (?:pending|200)/;
  for (const flags of [[], ['--markdown']])
    expect((await cli(['show', 'RangeError', ...flags], { cwd })).out).toMatch(lines);
  const { out } = await cli(['export', '--redact', 'email'], { cwd });
  expect([out.includes('/escape?email='), out.includes('kari@')]).toEqual([true, false]);
});
