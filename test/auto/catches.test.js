import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:http2';
import { describe, expect, test } from 'vitest';
import { application } from '../support/files.js';
import { until } from '../support/processes.js';
import { ANNOUNCE, countsIn, PRELOAD, plain, serve } from '../support/services.js';
import { runApp } from './auto-app.js';

/** A library that rejects from a timer, so that its errors have no frame of the application. */
const DRIVER = {
  'node_modules/driver/package.json': { name: 'driver', type: 'module', exports: './index.js' },
  'node_modules/driver/index.js': `export const ask = (done) => setTimeout(() => done(new RangeError('no connection')));
    export const query = () => new Promise((_, reject) => ask(reject));
    export const swallow = (handler) => (request, response) =>
      handler(request, response).catch(() => response.writeHead(500).end());`,
};

/** A server of no framework. `routes` is the body of an object of handlers, each named by its path. */
function start(routes, { without = 'stalls,deaths', module = 'http', flags = [] } = {}) {
  const main = `import { createServer } from 'node:${module}';
    import { setTimeout as sleep } from 'node:timers/promises';
    import { ask, query, swallow } from 'driver';
    const price = (order) => order.lines[0].price;
    const routes = { ${routes} };
    createServer((request, response) => {
      const answer = (status) => response.writeHead(status).end();
      routes[request.url.split('/')[1]](Object.assign(request, { answer }), response);
    }).listen(0, '127.0.0.1', ${ANNOUNCE});`;
  const args = [...flags, '--import', PRELOAD, 'main.js'];
  return serve(application({ ...DRIVER, 'main.js': main }), { args, env: { FFDC_WITHOUT: without } });
}

/** Waits for the counts, and checks that they stay so to the end. */
async function expectCounts(app, counts) {
  await until(async () => expect(await app.counts()).toEqual(counts));
  expect(await app.finish()).toEqual(counts);
  expect(app.err).not.toContain('ffdc:');
}

const localsIn = (frames) => frames.flatMap(({ locals }) => (locals ? [plain(locals)] : []));
const HERE = 'GET (no route):main.js';

describe('a request that is answered with a 5xx', () => {
  test.each([
    ['is caught', 'try { price({ id: 7 }); } catch { answer(500); }', 'TypeError'],
    ['is caught long before', 'try { price({ id: 7 }); } catch {} await sleep(20); answer(503);', 'TypeError'],
    ['is given to a callback', 'ask((failure, rows) => { if (failure) answer(500); }, 1);', 'RangeError'],
    ['is given to catch', 'query().catch((e) => answer(502));', 'RangeError'],
    ['is only passed on', 'const failure = await query().catch((e) => e); await sleep(1); answer(500);', 'RangeError'],
    ['leaves for a library', 'swallow(async () => { await query(); })(request, response);', 'RangeError'],
    ['is a string', "try { throw 'no rate'; } catch { await sleep(1); answer(500); }", 'string'],
    ['came last', "try { JSON.parse('{'); } catch {} try { price({}); } catch {} answer(500);", 'TypeError'],
  ])('counts the error that %s, once', async (_, code, exception) => {
    const app = await start(`async pay(request, response) { const { answer } = request; ${code} }`);
    await Promise.all(Array.from({ length: 40 }, () => app.ask('/pay')));
    await expectCounts(app, { [`${HERE}:${exception}`]: 40 });
  });

  test('has the variables of the throw, its causes, its request, and says why it counts', async () => {
    const app = await start(`async pay({ answer }) {
      console.log('paying');
      try { try { price({ id: 7 }); } catch (cause) { throw new Error('not priced', { cause }); } }
      catch { await sleep(5); answer(503); } }`);
    await app.ask('/pay/7');
    await expectCounts(app, { [`${HERE}:Error`]: 1 });
    const { error, notes, context, breadcrumbs } = await app.incident('Error');
    expect(localsIn(error.cause.frames)[0]).toMatchObject({ order: { id: 7 } });
    expect(plain([context, breadcrumbs])).toMatchObject([[{ url: '/pay/7' }], [{ message: 'log: paying' }]]);
    expect(notes).toEqual([expect.stringMatching(/^Nothing logged this error.* 503\.$/)]);
  });

  test('is counted exactly although its error is collected before the answer', async () => {
    const app = await start(
      `fail() { try { price({ id: 7 }); } catch {} },
      async pay({ answer }) { routes.fail(); await sleep(5); gc(); answer(500); }`,
      { flags: ['--expose-gc'] },
    );
    await app.ask('/pay');
    await Promise.all(Array.from({ length: 50 }, () => app.ask('/pay')));
    await expectCounts(app, { [`${HERE}:TypeError`]: 51 });
    expect(localsIn((await app.incident('TypeError')).error.frames)[0]).toMatchObject({ order: { id: 7 } });
  });

  test.each([
    ['before', 'console.error(error); answer(500);'],
    ['just after', 'answer(500); console.error(error);'],
    ['in the turn after', 'answer(500); setImmediate(console.error, error.stack);'],
    ['at a lower level', 'console.warn(error); answer(500);'],
  ])('keeps the key of an error that is logged %s the answer', async (_, code) => {
    const app = await start(`pay({ answer }) { try { price({}); } catch (error) { ${code} } }`);
    for (let count = 0; count < 3; count++) await app.ask('/pay');
    await expectCounts(app, { 'main.js#price:TypeError': 3 });
  });

  test('is explained by a line that is logged where its flow has been lost', async () => {
    const app = await start(
      `waiting: [], timer: setInterval(() => routes.waiting.shift()?.(new RangeError('no connection')), 5),
      pay({ answer }) { routes.waiting.push((error) => { console.error(error); answer(500); }); }`,
    );
    for (let count = 0; count < 3; count++) await app.ask('/pay');
    await until(async () => expect(Object.values(await app.counts())).toEqual([3]));
    expect(Object.keys(await app.finish())).toEqual([expect.stringMatching(/^main\.js.*:RangeError$/)]);
  });

  test('is not put down to the error of another request that ends it', async () => {
    const app = await start(
      `wait({ answer }) { routes.end = answer; console.log('waiting'); },
      stop({ answer }) { try { JSON.parse('{'); } catch {} routes.end(503); answer(200); },
      pay({ answer }) { try { price({}); } catch { answer(500); } }`,
    );
    const waiting = app.ask('/wait');
    await until(() => expect(app.out).toContain('waiting'));
    await Promise.all([waiting, app.ask('/stop')]);
    await app.ask('/pay');
    await expectCounts(app, { [`${HERE}:TypeError`]: 1 });
  });

  test('is counted for each of a batch, after its callback has been given many other values', async () => {
    const app = await start(
      `waiting: [],
      refuse(answer, error) { answer(502); },
      pay({ answer }) {
        for (let count = 0; count < 500; count++) routes.refuse(() => {}, { count });
        if (routes.waiting.push(answer) === 150)
          setTimeout(() => { for (const one of routes.waiting) ask((failure) => routes.refuse(one, failure)); });
      }`,
    );
    await Promise.all(Array.from({ length: 150 }, () => app.ask('/pay')));
    await expectCounts(app, { [`${HERE}:RangeError`]: 150 });
  });

  test.each([
    ['a variable that is no longer kept', "const fail = (password) => { throw new Error('refused: ' + password); };"],
    [
      'a field that its copy has no room for',
      `const fail = (text) => { throw Object.assign(new Error('refused: ' + text), {
        rows: Array.from({ length: 300 }, (_, at) => ({ note: 'x'.repeat(200) + at })),
        config: { headers: { authorization: text } },
      }); };`,
    ],
  ])('masks a secret that the message has from %s', async (name, code) => {
    const app = await start(
      `pass() { ${code} try { fail(process.pid + 'hunter2hunter2'); } catch {} },
      async pay({ answer }) { for (let count = ${name.includes('variable') ? 50 : 1}; count > 0; count--) routes.pass();
        await sleep(5); ${name.includes('field') ? 'gc();' : ''} answer(500); }`,
      { flags: ['--expose-gc'] },
    );
    await app.ask('/pay');
    await expectCounts(app, { [`${HERE}:Error`]: 1 });
    expect((await app.incident('Error')).message).toBe('refused: [redacted]');
  });

  test('over HTTP/2, also by the status of gRPC', async () => {
    const app = await start(
      `pay({ answer }) { try { price({}); } catch { answer(500); } try { JSON.parse('{'); } catch {} },
      async call({ url }, response) {
        response.write('first');
        await query().catch((e) => e);
        await sleep(5);
        response.addTrailers({ 'grpc-status': url.split('/')[2] });
        response.end();
      }`,
      { module: 'http2' },
    );
    const client = connect(app.url);
    for (const path of ['/pay', '/call/0', '/call/2', '/call/5', '/call/13', '/call/14', '/call/15', '/call/16'])
      await once(client.request({ ':path': path }).resume(), 'close');
    client.close();
    await expectCounts(app, { [`${HERE}:TypeError`]: 1, 'GET (no route):handler:RangeError': 3 });
  });
});

describe('a 500 that no error explains', () => {
  const ROUTES = `pay({ url, answer }) {
    const balance = -3;
    console.log('checking the balance');
    answer(Number(url.split('/')[2]));
    return balance;
  }`;

  test('is recorded with the code that answered, and other 5xx answers are not', async () => {
    const app = await start(ROUTES);
    for (const status of [500, 501, 502, 503, 404, 500]) await app.ask(`/pay/${status}`);
    await expectCounts(app, { [`${HERE}:Unexplained500`]: 2 });
    const { message, error, context, breadcrumbs } = await app.incident('Unexplained500');
    expect(message).toBe('The request was answered with 500, and no error was seen');
    expect(localsIn(error.frames)).toContainEqual(expect.objectContaining({ balance: -3 }));
    expect(plain([context, breadcrumbs])).toMatchObject([[{ url: '/pay/500' }], [{ message: /checking/ }]]);
  });

  test.each([
    ['locals', { [`${HERE}:Unexplained500`]: 1 }],
    ['catches', {}],
  ])('without %s', async (watcher, counts) => {
    const app = await start('pay({ answer }) { try { price({}); } catch { answer(500); } }', {
      without: `stalls,deaths,${watcher}`,
    });
    await app.ask('/pay');
    await expectCounts(app, counts);
  });

  test('gives way to an error that is logged after the answer', async () => {
    const app = await start("pay({ answer }) { answer(500); console.error(new RangeError('no rate')); }", {
      without: 'stalls,deaths,locals',
    });
    await app.ask('/pay');
    await expectCounts(app, { 'main.js#pay:RangeError': 1 });
  });

  test('is not recorded if the client has left, but a real error is', async () => {
    const left = "console.log('began'); await new Promise((done) => response.on('close', done));";
    const app = await start(
      `async idle({ answer }, response) { ${left} answer(500); console.log('ended'); },
      async upload(request) {
        console.log('began');
        try { for await (const part of request); } catch (error) { request.answer(500); console.error(error.message); }
        console.log('ended');
      },
      async pay({ answer }, response) { ${left} try { price({}); } catch { answer(500); } console.log('ended'); }`,
    );
    for (const [done, path] of ['/idle', '/upload', '/pay'].entries()) {
      const client = httpRequest(app.url + path, { method: 'POST', headers: { 'content-length': 9 } });
      client.on('error', () => {}).write('half');
      await until(() => expect(app.out.match(/began/g)).toHaveLength(done + 1));
      client.destroy();
      await until(() => expect(app.out.match(/ended/g)).toHaveLength(done + 1));
    }
    await expectCounts(app, { 'POST (no route):main.js:TypeError': 1 });
  });
});

test('errors that are caught to no ill effect leave nothing', async () => {
  const app = await start(`
    probe({ answer }) { try { price({}); } catch {} answer(200); },
    async retry({ answer }) { for (let left = 3; left; left--) await query().catch((error) => error); answer(200); },
    login({ answer }) { try { throw new Error('wrong password'); } catch (error) { console.error(error.message); answer(401); } },
    json({ answer }) { try { JSON.parse('{'); } catch (error) { answer(400); setImmediate(console.error, error.stack); } },
    warn({ answer }) { try { price({}); } catch (error) { console.warn(error.message); } answer(200); },
    other({ answer }) { try { price({}); } catch { console.error('something else'); } answer(200); },
    bug({ answer }) { try { query.none(); } catch { answer(500); } }`);
  for (const path of ['probe', 'retry', 'login', 'json', 'warn', 'other', 'bug']) await app.ask(`/${path}`);
  await expectCounts(app, { [`${HERE}:TypeError`]: 1 });
});

describe('a line at the error level that only quotes an error', () => {
  const run = async (code) => {
    const app = await runApp(`import { ask, query } from 'driver';\n${code}`, { files: DRIVER });
    return Object.assign(app, { counts: await countsIn(app.store) });
  };
  const LOAD = 'async function load(id) { await query(); }';

  test.each([
    ['its message', "try { await load(1); } catch (error) { console.error('not loaded:', error.message); }", 1],
    ['a field', 'await load(1).catch((e) => console.error({ reason: e.message }));', 1],
    ['a stack without frames', "await load(1).catch((e) => console.error(e.name + ': ' + e.message));", 1],
    ['it twice', "await load(1).catch((e) => { console.error(e.message); console.error('so', e.message); });", 1],
    ['it, and the error follows', 'await load(1).catch((e) => { console.error(e.message); console.error(e); });', 1],
    [
      'each of several',
      'for (const { reason } of await Promise.allSettled([1, 2, 3].map(load))) console.error(reason.message);',
      3,
    ],
    [
      'the same one again and again',
      'const { message } = await load(1).catch((e) => e); for (const _ of [1, 2, 3]) console.error(message);',
      1,
    ],
  ])('counts it: %s', async (_, code, count) => {
    expect((await run(`${LOAD}\n${code}`)).counts).toEqual({ 'main.js#load:RangeError': count });
  });

  test('counts each once where the heap is too full to hold errors', async () => {
    const app = await runApp(
      `import { query } from 'driver';
      globalThis.cache = Array.from({ length: 20 }, () => new Array(100_000).fill(0.5));
      ${LOAD}
      for (let id = 0; id < 100; id++) await load(id).catch((e) => { console.error(e.message); if (id % 2) console.error(e); });`,
      { files: DRIVER, flags: ['--max-old-space-size=100'] },
    );
    expect(await countsIn(app.store)).toEqual({ 'main.js#load:RangeError': 100 });
  });

  test('has the error itself, with its variables and the line', async () => {
    const app = await run(`${LOAD}\ntry { await load(7); } catch (error) { console.error('lost:', error.message); }`);
    const [{ error, context }] = await app.incidents('RangeError');
    expect([localsIn(error.frames)[0], plain(context)]).toMatchObject([{ id: 7 }, ['lost: no connection']]);
  });
});

test('an error with no frame of the application is keyed by the first function that it passed through', async () => {
  const { entries } = await runApp(
    `import { query } from 'driver';
    async function rates() {
      await query();
    }
    const stock = async () => { await query(); };
    for (const work of [rates, stock, rates]) await work().catch(console.error);`,
    { files: DRIVER },
  );
  expect(Object.fromEntries((await entries()).map(({ key, count }) => [key, count]))).toEqual({
    'main.js#rates:3:RangeError': 2,
    'main.js#stock:5:RangeError': 1,
  });
});
