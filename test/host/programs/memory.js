// Each program passes far more data through ffdc than its heap has room for, or says how much of its data was freed.
const HELPERS = `import { ffdc } from 'ffdc';
import http from 'node:http';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
const references = [];
const watched = (value) => (references.push(new WeakRef(value)), value);
const rows = (count) => Array.from({ length: count }, (_, id) => ({ id, name: 'row ' + id }));
async function report() {
  const alive = () => references.filter((reference) => reference.deref()).length;
  for (let tries = 0; tries < 40 && (tries === 0 || alive() > 0); tries++) await sleep(25).then(() => gc());
  console.log(references.length > 0 ? alive() + ' alive' : 'done');
  process.exit();
}
async function serve(handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  server.keepAliveTimeout = 600_000;
  await once(server, 'listening');
  const agent = new http.Agent({ keepAlive: true, maxFreeSockets: 1000 });
  return (body, options) =>
    new Promise((resolve) => {
      const target = { host: '127.0.0.1', port: server.address().port, method: 'POST', agent, ...options };
      http.request({ headers: { 'content-type': 'application/json' }, ...target }, (response) => resolve(response.resume()))
        .on('error', resolve).end(body);
    });
}
const withBody = (handler) => async (request, response) => {
  let text = '';
  for await (const part of request) text += part;
  request.body = JSON.parse(text);
  handler(request, response);
};
const UPLOAD = JSON.stringify({ rows: rows(3000) });
const silent = { write() {} };
`;

const program = (name, code, rest) => ({
  name,
  flags: ['--max-old-space-size=64', '--expose-gc'],
  code: `${HELPERS}${code}\nawait report();`,
  bare: { status: 0, out: /watched\(/.test(code) ? '0 alive\n' : 'done\n' },
  only: ({ name }) => name === 'library' || name === '--import ffdc/auto',
  ...rest,
});
const QUIET = 'process.stdout.write = process.stderr.write = () => true;';
const LOUD = 'delete process.stdout.write;';

export const programs = [
  program(
    'an error in a file that names a secret, while the heap has no room to parse it',
    `const { writeFileSync } = await import('node:fs');
    const one = (_, at) => 'exports.f' + at + '=(password,b)=>g(b,password);';
    writeFileSync('many.cjs', 'const g=(a)=>a.b.c;' + Array.from({ length: 2300 }, one).join('\\n'));
    const many = await import(process.cwd() + '/many.cjs');
    globalThis.cache = [];
    for (gc(); process.memoryUsage().heapUsed < 41e6; gc()) cache.push(new Array(250_000).fill(0.5));
    ${QUIET}
    try { many.f7('hunter2hunter2', {}); } catch (error) { console.error(error); }
    ${LOUD}`,
  ),
  program(
    'a loop that catches an error of each large batch, whose stack holds the batch',
    `class Batch {
      rows = rows(350_000);
      check() { throw new Error('the batch is not valid'); }
    }
    function run() { try { new Batch().check(); } catch {} }
    for (let count = 0; count < 4; count++) run();`,
  ),
  program(
    'open requests that have each caught a large error, and made calls with large answers',
    `const answers = await serve((_, response) => response.writeHead(500).end(UPLOAD));
    const waiting = [];
    const ask = await serve(async (request, response) => {
      for (let count = 0; count < 3; count++) await answers();
      const fail = () => { throw Object.assign(new Error('not cached'), { rows: rows(10_000) }); };
      await (async () => { try { fail(); } catch {} })();
      if (waiting.push(response) === 150) for (const one of waiting) one.end();
    });
    await Promise.all(Array.from({ length: 150 }, () => ask()));`,
  ),
  program(
    'a job that logs large pages, and never lets the event loop turn',
    `${QUIET}
    for (let page = 0; page < 30; page++) {
      const data = rows(100_000);
      console.log('page', data);
      ffdc.breadcrumb('page', { data });
      await ffdc.withContext({ data }, async () => ffdc.breadcrumb(JSON.stringify(data.slice(0, 20_000)).slice(0, 99)));
    }
    ${LOUD}`,
  ),
  program(
    'what was given to a breadcrumb, a context or a logger',
    `import pino from 'pino';
    import winston from 'winston';
    const loggers = [pino({}, silent), winston.createLogger({ transports: [new winston.transports.Console()] })];
    ${QUIET}
    function work() {
      ffdc.breadcrumb('step', watched({ list: watched(rows(3)), map: watched(new Map([[1, watched({})]])) }));
      console.warn('step', watched(new Error('only mentioned')), watched(() => {}), watched(Buffer.alloc(9)));
      loggers[0].info({ order: watched({ id: 1 }) }, 'step %o', watched({ extra: 1 }));
      loggers[1].info('step', { order: watched({ id: 1 }) });
    }
    work();
    (() => ffdc.withContext(watched({ user: watched({ id: 7 }) }), () => {
      setTimeout(console.log, 600_000);
      work();
    }))();
    ${LOUD}`,
    { packages: ['pino', 'winston'] },
  ),
  program(
    'open streams that log through a serializer, which reduces an object to a count',
    `import pino from 'pino';
    const log = pino({ serializers: { batch: (batch) => batch.length } }, silent);
    const post = await serve((request, response) => {
      for (let line = 0; line < 4; line++) log.info({ batch: rows(3000) }, 'sent');
      response.write('open');
    });
    for (let stream = 0; stream < 200; stream++) await post();`,
    { packages: ['pino'] },
  ),
  program(
    'a route that sets a long timer, or caches a promise',
    `const cache = [];
    const post = await serve(withBody((request, response) => {
      setTimeout(console.log, 600_000);
      cache.push(Promise.resolve(request.body.rows.length));
      response.end();
    }));
    for (let count = 0; count < 600; count++) await post(UPLOAD);`,
  ),
  program(
    'the requests of idle connections, under Express and Fastify',
    `import express from 'express';
    import Fastify from 'fastify';
    import { capturePlugin } from 'ffdc/fastify'; // adapter
    const fastify = Fastify();
    await fastify.register(capturePlugin); // adapter
    fastify.post('/', async (request) => (setTimeout(console.log, 600_000), watched(request.body).rows.length));
    await fastify.ready();
    const app = express().use(express.json({ limit: '1mb' }));
    app.post('/', (request, response) => (setTimeout(console.log, 600_000), response.json(watched(request.body).rows.length)));
    for (const handler of [app, fastify.routing]) {
      const post = await serve(handler);
      await Promise.all(Array.from({ length: 20 }, () => post(UPLOAD, { agent: false })));
    }`,
    { packages: ['express', 'fastify'], only: ({ name }) => /^library, adapter|^--import ffdc\/auto/.test(name) },
  ),
  program(
    'a request whose client has left, and that is never answered',
    `const post = await serve(withBody((request) => {
      setTimeout(console.log, 600_000);
      watched(request.body);
      request.socket.destroy();
    }));
    for (let count = 0; count < 5; count++) await post(UPLOAD);`,
  ),
  program(
    'errors that were counted, or were the fault of the client',
    `${QUIET}
    const failure = () => watched(Object.assign(new Error('no stock', { cause: watched(new Error('cause')) }), { rows: watched(rows(9)) }));
    const post = await serve((request, response) => {
      setTimeout(console.log, 600_000);
      console.error(failure(), watched({ order: 1 }));
      response.writeHead(Number(request.url.slice(1))).end();
    });
    for (const status of [500, 500, 404, 200]) await post('', { path: '/' + status });
    for (let count = 0; count < 3; count++) (() => (ffdc.capture(failure(), watched({})), console.error(failure())))();
    ${LOUD}`,
  ),
  program(
    'large errors that wait for their answers',
    `${QUIET}
    const post = await serve((request, response) => {
      const log = request.url === '/warn' ? console.warn : console.error;
      log(Object.assign(new Error('slow'), { rows: rows(5000) }), { page: rows(5000) });
      arrived();
    });
    let arrived;
    for (let count = 0; count < 300; count++)
      await new Promise((resolve) => ((arrived = resolve), post('', { path: count % 2 ? '/warn' : '/' })));
    ${LOUD}`,
  ),
  program(
    'keys and messages that are slices of large strings',
    `for (let index = 0; index < 30; index++) {
      const page = JSON.stringify(Buffer.alloc(8e6, 'word' + index + ' ').toString('latin1'));
      ffdc.log(new Error(page.slice(1, 60)), null, page.slice(1, 30), page.slice(2, 30));
    }`,
  ),
  program(
    'requests that fail in turn, each with a large local array',
    `${QUIET}
    function total(id) { const all = watched(rows(100_000)); return all[id].price.net; }
    const post = await serve((request, response) => {
      try { total(7); } catch (error) { console.error(error); response.writeHead(500).end(); }
    });
    for (let count = 0; count < 12; count++) await post();
    ${LOUD}`,
  ),
  program(
    'a job that keeps its errors, each thrown beside a large variable',
    `function check(name) { const all = new Array(2.5e6).fill(0.5); if (all.length > 1) throw new Error(name); }
    const failures = [];
    for (let index = 0; index < 40; index++) try { check('file ' + index); } catch (error) { failures.push(error); }`,
  ),
  program(
    'many requests that end in one turn, and HTTP/2 requests among open streams',
    `import http2 from 'node:http2';
    const handler = (request, response) => {
      if (request.url === '/open') return void response.write('open');
      if (request.url === '/report') request.rows = new Array(1e6).fill(0.5);
      if (request.url === '/locals') response.rows = new Array(1e6).fill(0.5);
      response.end();
    };
    const post = await serve(handler);
    for (const path of ['/', '/locals']) await Promise.all(Array.from({ length: 30 }, () => post('', { path })));
    const server = http2.createServer(handler).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = http2.connect('http://127.0.0.1:' + server.address().port);
    for (let count = 0; count < 300; count++) await once(client.request({ ':path': '/open' }), 'data');
    for (let count = 0; count < 60; count++) await once(client.request({ ':path': '/report' }).resume(), 'close');`,
  ),
  program(
    'the response of a request that is kept, and the closure of a logged class',
    `${QUIET}
    const kept = [];
    const post = await serve((request, response) => {
      const data = (response.data = watched(rows(9)));
      console.log(new (class Row { get size() { return data.length; } })());
      kept.push(request);
      response.end();
    });
    for (let count = 0; count < 5; count++) await post('', { agent: false });
    ${LOUD}`,
  ),
  program(
    'ever new files that are required, and deleted from the cache',
    `import { rmSync, writeFileSync } from 'node:fs';
    import { createRequire } from 'node:module';
    for (let count = 0; count < 400; count++) {
      const [require, path] = [createRequire(import.meta.url), \`\${process.cwd()}/job-\${count}.cjs\`];
      writeFileSync(path, \`module.exports = (row) => row.id; // \${count} \${'x'.repeat(250_000)}\`);
      require(path)({ id: count });
      delete require.cache[path];
      rmSync(path);
      await sleep(0);
    }`,
  ),
  program(
    'a function that logs an error while it holds most of the heap, called twice',
    `function check() { throw new Error('bad row'); }
    function load() {
      const table = Array.from({ length: 36 }, () => new Array(125_000).fill(0.5));
      try { check(); } catch (error) { ffdc.log(error, null, 'Import', 'row'); }
      return table.length;
    }
    load(), load();`,
  ),
  program(
    'a caught error beside a fifth of the heap, and then a need for nearly all of it',
    `const table = (megabytes) => Array.from({ length: megabytes }, () => new Array(125_000).fill(0.5));
    function check(values) { throw new Error('bad table of ' + values.length); }
    (() => { try { check(table(55)); } catch {} })();
    table(265);`,
    { flags: ['--max-old-space-size=300', '--expose-gc'] },
  ),
  program(
    'one very wide line of pino',
    `import pino from 'pino';
    const times = (count, value) => new Array(count).fill(value);
    pino({}, silent).info({ grid: times(150, times(150, times(30, { a: 1 }))) }, 'grid');`,
    { packages: ['pino'] },
  ),
];
