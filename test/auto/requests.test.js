import { once } from 'node:events';
import { mkdirSync, readdirSync } from 'node:fs';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:http2';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { application } from '../support/files.js';
import { cli, node, until } from '../support/processes.js';
import { ANNOUNCE, countsIn, PRELOAD, plain, serve } from '../support/services.js';

/** A server of no framework. `routes` is the body of an object of handlers, each named by its path's first part. */
const plainServer = (routes, module = 'http') =>
  application({
    'main.js': `import { createServer } from 'node:${module}';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { ffdc } from 'ffdc';
      const routes = { ${routes} };
      createServer(async (request, response) => {
        const [, name, status] = request.url.split('/');
        await routes[name](request, response);
        response.writeHead(Number(status)).end();
      }).listen(0, '127.0.0.1', ${ANNOUNCE});`,
  });

describe('with no framework', () => {
  test('the answer decides, and the incident has its own request and lines', async () => {
    const app = await serve(
      plainServer(`
        async pay(request) {
          console.log('paying for', request.url);
          await sleep(5);
          console.error('payment failed', Object.assign(new Error('declined'), { status: 402 }), { order: 7 });
        },
        missing() { console.error(new Error('no such order')); },
        cache() { console.error(new Error('cache is down')); },
        warn() { console.warn(new Error('first try')); console.warn('giving up', new RangeError('second try')); },
        silent() {}`),
    );
    const paths = ['missing/404', 'missing/400', 'cache/200', 'warn/200', 'warn/502', 'silent/500', 'pay/402'];
    await Promise.all([...paths, 'pay/500/a', 'pay/503/b'].map((path) => app.ask(`/${path}`)));
    expect(await app.finish()).toEqual({
      'main.js#pay:Error': 2,
      'main.js#cache:Error': 1,
      'main.js#warn:RangeError': 1,
      'GET (no route):main.js:Unexplained500': 1,
    });
    const { context, breadcrumbs } = plain(await app.incident('pay'));
    expect(context).toMatchObject([{ url: expect.stringMatching(/^.pay.50/) }, 'payment failed', { order: 7 }]);
    expect(breadcrumbs.map(({ message }) => message)).toEqual([`log: paying for ${context[0].url}`]);
  });

  test('one failure counts once, however it is seen, and one error in two requests twice', async () => {
    const app = await serve(
      plainServer(`
        cached: new Error('cached'),
        again() { console.error(this.cached); },
        async wrapped() {
          const error = new Error('inner');
          console.error(error.stack);
          await sleep(150);
          console.error(error);
          console.error(new TypeError('outer', { cause: error }));
        },
        before() { const error = new Error('x'); ffdc.log(error, null, 'Own', 'before'); console.error(error); },
        after() { const error = new Error('x'); console.error(error); ffdc.log(error, null, 'Own', 'after'); },
        two() { for (const id of [1, 2]) console.error(new Error('no row ' + id)); }`),
    );
    for (const path of ['again', 'again', 'wrapped', 'before', 'after', 'two']) await app.ask(`/${path}/500`);
    expect(await app.finish()).toEqual({
      'main.js:Error': 2,
      'main.js#wrapped:TypeError': 1,
      'Own:before:Error': 1,
      'Own:after:Error': 1,
      'main.js#two:Error': 2,
    });
    expect(plain((await app.incident('Own:after')).flow)).toMatchObject([{ url: '/after/500' }]);
  });

  test('a stack counts in colours, in a JSON line, and written past the console if it explains a 5xx', async () => {
    const app = await serve(
      plainServer(`
        colours() { console.error('\\x1b[31m' + new Error('x').stack + '\\x1b[0m'); },
        json() { console.log(JSON.stringify({ order: 7, error: { stack: new Error('x').stack } })); },
        stream() { process.stderr.write('failed: ' + new Error('x').stack + '\\n'); }`),
    );
    for (const path of ['colours', 'json', 'stream'])
      for (const status of [500, 404]) await app.ask(`/${path}/${status}`);
    await app.ask('/stream/200');
    expect(await app.finish()).toEqual({
      'main.js#colours:Error': 1,
      'main.js#json:Error': 1,
      'main.js#stream:Error': 1,
    });
    expect(plain((await app.incident('json')).context)).toMatchObject([{ url: '/json/500' }, { order: 7 }]);
  });

  test('without the console’s watcher, what the console prints is not taken from the stream', async () => {
    const app = await serve(plainServer("pay() { console.error(new Error('x')); }"), {
      env: { FFDC_WITHOUT: 'console,locals,catches' },
    });
    await app.ask('/pay/500');
    expect(await app.finish()).toEqual({});
  });

  test('a logged cause and the error that stands for it are one failure, and two upstreams’ errors two', async () => {
    const app = await serve(
      plainServer(`
        status: (status) => Object.assign(new Error('failed'), { status }),
        read() { console.error(new SyntaxError('damaged')); console.error(this.status(500)); },
        quoted() { console.error(new RangeError('disk is full')); console.error(new Error('not saved: disk is full')); },
        both() { console.error(this.status(502)); console.error(this.status(503)); }`),
    );
    for (const path of ['read', 'quoted', 'both']) await app.ask(`/${path}/500`);
    expect(await app.finish()).toEqual({
      'main.js#read:SyntaxError': 1,
      'main.js#quoted:RangeError': 1,
      'main.js#status:Error': 2,
    });
  });

  test('a framework’s wrapper is keyed by its cause', async () => {
    const app = await serve(
      application({
        'node_modules/frame/index.js': `exports.wrap = (handle) => (request, response) => Promise.resolve().then(handle)
          .catch((cause) => { console.error(new Error('unhandled', { cause })); response.writeHead(500).end(); });`,
        'main.js': `import { createServer } from 'node:http'; import frame from 'frame';
          createServer(frame.wrap(function pay() { null.total; })).listen(0, '127.0.0.1', ${ANNOUNCE});`,
      }),
    );
    await app.ask('/');
    expect(await app.finish()).toEqual({ 'main.js#pay:Error': 1 });
  });

  test('work that outlives a 404 is not excused by it', async () => {
    const app = await serve(
      plainServer(
        `later(_, response) { response.on('close', () => setTimeout(() => console.error(new Error('job')))); }`,
      ),
    );
    await app.ask('/later/404');
    await until(async () => expect(Object.values(await app.counts())).toEqual([1]));
  });

  const HANGING = `async hang() { console.error(new Error('stuck')); await sleep(1); console.log('held'); await new Promise(() => {}); }`;

  test.each([
    ['SIGTERM', 2],
    ['SIGKILL', 3],
  ])('an error is not lost to %s before its answer', async (signal, requests) => {
    const app = await serve(plainServer(HANGING));
    for (let sent = 0; sent < requests; sent++) app.ask('/hang/200').catch(() => {});
    await until(() => expect(app.out.match(/held/g)).toHaveLength(requests));
    expect(await app.finish(signal)).toEqual({ 'main.js#hang:Error': requests });
    expect(plain((await app.incident('hang')).context)).toMatchObject([{ url: '/hang/200' }]);
  });

  test('nor to a request that is never answered', async () => {
    const app = await serve(plainServer(HANGING));
    app.ask('/hang/200').catch(() => {});
    await until(async () => expect(await app.counts()).toEqual({ 'main.js#hang:Error': 1 }));
    // The draft is removed just after the incident is written. A kill between the two counts both.
    await until(() => expect(readdirSync(`${app.store}writers/processes`)).toEqual([]));
    expect(await app.finish('SIGKILL')).toEqual({ 'main.js#hang:Error': 1 });
  });

  const ON_END = `upload: (request) => new Promise((resolve) => {
    console.log('receiving');
    request.resume().on('end', () => resolve(console.error(new Error('bad upload'))));
  })`;

  test.each(['http', 'http2'])('%s: a body that comes in parts keeps its flow', async (module) => {
    const app = await serve(plainServer(ON_END, module));
    const session = module === 'http2' && connect(app.url);
    for (const [index, path] of ['/upload/400', '/upload/500'].entries()) {
      const upload = session
        ? session.request({ ':path': path, ':method': 'POST' })
        : httpRequest(app.url + path, { method: 'POST' });
      upload.write('one');
      await until(() => expect(app.out.match(/receiving/g)).toHaveLength(index + 1));
      const [response] = await once(upload.end('two'), 'response');
      await text(session ? upload : response);
    }
    if (session) session.close();
    expect(Object.values(await app.finish())).toEqual([1]);
    expect(plain(await app.incident('Error'))).toMatchObject({
      context: [{ method: 'POST', url: '/upload/500' }],
      breadcrumbs: [{ message: 'log: receiving' }],
    });
  });

  test('an HTTP/2 stream is judged by its answer too', async () => {
    const app = await serve(
      application({
        'main.js': `import { createServer } from 'node:http2';
          createServer().on('stream', async (stream, headers) => {
            await null;
            console.error(new Error('failed'));
            stream.respond({ ':status': Number(headers[':path'].slice(1)) }, { endStream: true });
          }).listen(0, '127.0.0.1', ${ANNOUNCE});`,
      }),
    );
    const session = connect(app.url);
    await Promise.all(['/404', '/500', '/404'].map((path) => text(session.request({ ':path': path }))));
    session.close();
    expect(Object.values(await app.finish())).toEqual([1]);
    expect(plain((await app.incident('Error')).context)).toMatchObject([{ method: 'GET', url: '/500' }]);
  });
});

describe('outside any request', () => {
  async function run(code, preload = PRELOAD) {
    const cwd = application({
      'main.js': `import { ffdc } from 'ffdc'; import fs from 'node:fs';\n${code}`,
    });
    mkdirSync(`${cwd}/ffdc`);
    // On a busy machine, a long loop would be a stall too.
    const env = { FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'stalls' };
    const { out } = await node(['--import', preload, 'main.js'], { cwd, env });
    return { counts: await countsIn(`${cwd}/ffdc`), out };
  }

  test.each([
    ['an error, and not a plain line', "console.error('bad'); console.error(new Error('x'))", { 'main.js:Error': 1 }],
    [
      'in a Console of the application’s own',
      "new console.Console(process.stdout).error(new Error('x'))",
      { 'main.js:Error': 1 },
    ],
    ['no line below the error level', "console.warn(new Error('x')); console.trace('Error: x')", {}],
    [
      'a stack’s text, keyed as its error',
      "for (const text of [0, 1]) try { fs.readFileSync('none'); } catch (e) { console.error(text ? 'failed: ' + e.stack : e); }",
      { 'main.js:Error[ENOENT]': 2 },
    ],
    [
      'each turn of a loop',
      "const e = new Error('x'); for (let i = 0; i < 3000; i++) console.error(e)",
      { 'main.js:Error': 3000 },
    ],
    [
      'once what is logged and then thrown',
      "const e = new Error('x'); console.error(e); throw e",
      { 'main.js:Error': 1 },
    ],
    [
      'once what is thrown and then logged',
      "process.on('uncaughtException', (e) => console.error(e.stack)); throw new Error('x')",
      { 'main.js:Error': 1 },
    ],
    [
      'an explicit call’s key',
      "const e = new Error('x'); console.error(e); await 1; ffdc.log(e, null, 'A', 'b')",
      { 'A:b:Error': 1 },
    ],
    ['an error before process.exit', "console.error(new Error('x')); process.exit(1)", { 'main.js:Error': 1 }],
    ['an error in an exit listener', "process.on('exit', () => console.error(new Error('x')))", { 'main.js:Error': 1 }],
  ])('console.error counts %s', async (_, code, counts) => {
    expect((await run(code)).counts).toEqual(counts);
  });

  test.each([
    ['SIGKILL', "console.error(new Error('x')); process.kill(process.pid, 'SIGKILL')", 1],
    [
      'a signal in an endless loop',
      "for (const i of [1, 2, 3]) console.error(new Error('x')); process.kill(process.pid); for (;;);",
      3,
    ],
  ])('it loses nothing to %s', async (_, code, count) => {
    expect((await run(code)).counts).toEqual({ 'main.js:Error': count });
  });

  test('a worker’s crash that its parent prints counts once', async () => {
    const code = `import { isMainThread, Worker } from 'node:worker_threads';
      if (!isMainThread) throw new Error('x');
      new Worker(new URL(import.meta.url)).on('error', console.error);`;
    expect((await run(code)).counts).toEqual({ 'main.js:Error': 1 });
  });

  test('in an installed application, the key is not that of its own logging function', async () => {
    const cwd = application({
      'node_modules/tool/log.js': 'exports.error = (error) => { console.error(error); };',
      'node_modules/tool/main.js': "(function load() { require('./log.js').error(new Error('x')); })();",
    });
    await node(['--import', PRELOAD, 'node_modules/tool/main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
    expect(await countsIn(`${cwd}/ffdc`)).toEqual({ 'node_modules/tool/main.js#load:Error': 1 });
  });

  test('ffdc/register captures none of it', async () => {
    expect((await run("console.error(new Error('x'))", 'ffdc/register')).counts).toEqual({});
  });

  test('no server module is loaded for a script', async () => {
    const { out } = await run('console.log(process.moduleLoadList.filter((name) => /http/.test(name)).join())');
    expect(out).toBe('\n');
  });
});

describe.each(['express', 'express4'])('%s', (name) => {
  test('a failure has its route, parameters, body and lines, and counts once', async () => {
    const main = `import express from '${name}';
      import { captureErrors } from 'ffdc/express';
      const [app, shops] = [express().set('env', 'test'), express.Router()];
      const failing = (status) => () => { throw Object.assign(new Error('boom'), { status }); };
      app.use(express.json());
      shops.post('/orders/:id', (request) => { console.info('order', request.params.id); request.body.cart.total; });
      app.use('/shops/:shop', shops);
      app.get('/upstream', failing(401), (error, _, response, next) => response.sendStatus(502));
      app.get('/mapped', failing(), (error, _, response, next) => { console.error(error); response.sendStatus(404); });
      app.get('/recovered', failing(), (error, _, response, next) => response.send('fallback'));
      app.get('/adapter', failing(), captureErrors(), (error, _, response, next) => { console.error(error); next(error); });
      app.get('/skip', (request, response, next) => next('route'));
      app.get('/replaced', (request, response, next) => {
        console.error(new RangeError('the real cause'));
        next(Object.assign(new Error('try later'), { status: 503 }));
      });
      app.get('/result', (request, response, next) => next({ rows: 3 }), (result, _, response, next) => response.json(result));
      app.get('/reworded', () => null.total, (error, _, response, next) => next(new Error('sorry')), (error, _, response, next) => next({}));
      app.listen(0, '127.0.0.1', ${ANNOUNCE});`;
    const app = await serve(application({ 'main.js': main }, [name]));
    for (const id of [7, 8]) await app.ask(`/shops/oslo/orders/${id}`, { note: 'gift' });
    for (const path of ['upstream', 'mapped', 'recovered', 'adapter', 'skip', 'replaced', 'result', 'reworded'])
      await app.ask(`/${path}`);
    await fetch(app.url, { method: 'POST', body: '{', headers: { 'content-type': 'application/json' } });
    expect(await app.finish()).toEqual({
      'POST /shops/:shop/orders/:id:main.js:TypeError': 2,
      'GET /upstream:main.js:Error': 1,
      'GET /reworded:main.js:TypeError': 1,
      'GET /adapter:main.js:Error': 1,
      'GET /replaced:main.js:RangeError': 1,
    });
    expect(plain(await app.incident('/orders/'))).toMatchObject({
      context: [{ url: '/shops/oslo/orders/7', params: { shop: 'oslo', id: '7' }, body: { note: 'gift' } }],
      breadcrumbs: [{ message: 'info: order 7' }],
    });
  });
});

test('a version that is not known is left alone, and ffdc status says so', async () => {
  const cwd = application({
    'node_modules/koa/package.json': { name: 'koa', version: '9.0.0' },
    'node_modules/koa/lib/application.js': 'module.exports = class { createContext() {} };',
    'main.js': `import Koa from 'koa/lib/application.js'; console.log(String(Koa.prototype.createContext));`,
  });
  const { out } = await node(['--import', PRELOAD, 'main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  const [{ left }] = JSON.parse((await cli(['status', '--json', 'ffdc'], { cwd })).out).writers;
  expect([out, left]).toEqual(['createContext() {}\n', [{ what: 'koa 9.0.0', reason: 'the known versions are 2, 3' }]]);
});
