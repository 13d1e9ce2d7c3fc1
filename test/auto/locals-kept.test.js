// @module-tag slow
import { describe, expect, test } from 'vitest';
import { runApp } from './auto-app.js';

const NODE = Number.parseInt(process.versions.node, 10);
const PRELUDE = `import { ffdc } from 'ffdc'; import { setTimeout as sleep } from 'node:timers/promises';
  function place(sku) { throw new Error('sold out'); }
  function order(sku) { try { place(sku); } catch (error) { ffdc.log(error, null, 'Orders', 'place'); } }`;

const run = (code, settings) => runApp(`${PRELUDE}\n${code}`, settings);
const skusOf = (incidents) => incidents.map(({ error }) => error.frames[0].locals?.sku);

describe('a burst of harmless exceptions does not cost a real failure its locals', () => {
  const IS_JSON = 'function isJson(text) { try { JSON.parse(text); return true; } catch { return false; } }';
  const BURST = "for (let i = 0; i < 5000; i++) isJson('{');";
  const files = { 'node_modules/probe/index.js': `${IS_JSON} exports.isJson = isJson;` };

  test.each([
    ['at the top level', `${IS_JSON}\n${BURST}\norder('A-17');`],
    ['in one function', `${IS_JSON} setTimeout(() => { ${BURST} order('A-17'); });`],
    ['just before, in another turn', `${IS_JSON} setTimeout(() => { ${BURST} setImmediate(order, 'A-17'); });`],
    ['in a library', `import { isJson } from 'probe'; setTimeout(() => { ${BURST} order('A-17'); });`],
    [
      'caught by the caller',
      `function check(text) { throw new Error(text); }
      setTimeout(() => { for (let i = 0; i < 5000; i++) try { check('no'); } catch {} order('A-17'); });`,
    ],
    [
      'after awaits',
      `async function miss() { await null; throw new Error('miss'); }
      async function warm() { for (let i = 0; i < 5000; i++) try { await miss(); } catch {} }
      await warm(); order('A-17');`,
    ],
    [
      'in an async handler of events',
      `import { EventEmitter } from 'node:events';
      const server = new EventEmitter({ captureRejections: true }).on('error', () => {});
      server.on('request', async () => { throw new Error('not found'); });
      for (let i = 0; i < 1000; i++) { server.emit('request'); await new Promise(setImmediate); }
      order('A-17');`,
    ],
    [
      'in promises',
      `const miss = async () => { throw new Error('miss'); };
      await Promise.allSettled(Array.from({ length: 5000 }, miss)); order('A-17');`,
    ],
  ])('%s', async (_, code) => {
    const app = await run(code, { files });
    expect(skusOf(await app.incidents('place'))).toEqual(['A-17']);
  });

  test('in the very function that then fails', async () => {
    const app = await runApp(`function load(rows) {
        for (const row of rows) {
          let note;
          try { note = JSON.parse(row.note); } catch {}
          row.customer.city;
        }
      }
      setTimeout(load, 0, [...Array(3000).fill({ note: '{', customer: {} }), { id: 'ord-' + 217 }]);`);
    expect(await app.show('TypeError')).toContain('ord-217');
  });
});

test("the option locals: 'next' is accepted, and changes nothing", async () => {
  const app = await run("order('first'); order('second'); ffdc.unblockAll(); order('third');", {
    options: { locals: 'next' },
  });
  expect([skusOf(await app.incidents('place')), app.err]).toEqual([['first', 'third'], '']);
});

describe('an error that is logged after the event loop has turned', () => {
  const LATE = `class Till { #float = 200; check(rows, at, password) { const note = 'for ' + password; rows[at].price.net; } }
    const rows = Array.from({ length: 5000 }, (_, id) => (id === 4000 ? { id: 'ord-BAD' } : { id, price: {} }));
    function fail() { try { new Till().check(rows, 4000, process.env.GIVEN); } catch (error) { return error; } }`;

  test.each([
    ['by itself', '', []],
    ['after a storm of other errors', "for (let i = 0; i < 20_000; i++) try { place('other'); } catch {}", []],
    ['in a tight heap', 'globalThis.kept = new Array(4e6).fill(0.5);', ['--max-old-space-size=96']],
  ])('has copies of its variables, %s', async (_, before, flags) => {
    const code = `${LATE} ${before}
      const error = fail(); rows[4000].id = 'ord-BAD'; try { place('between'); } catch {}
      await sleep(20); rows.length = 0; ffdc.capture(error);`;
    const app = await run(code, { flags, env: { GIVEN: 'S3CRET-9f8e' } });
    const [{ error }] = await app.incidents('TypeError');
    expect(error.frames[0].locals).toMatchObject({
      'rows[at]': { fields: { id: 'ord-BAD' } },
      rows: { size: 5000 },
      at: 4000,
      password: { type: 'redacted' },
      this: { class: 'Till', fields: { '#float': 200 } },
    });
    expect(JSON.stringify(error)).not.toContain('S3CRET');
  });

  test('has none after some seconds, and says so', async () => {
    const app = await run(`const error = (() => { try { place('A-17'); } catch (error) { return error; } })();
      await sleep(20);
      const { uptime } = process;
      process.uptime = () => uptime() + 60;
      await sleep(1500);
      process.nextTick(ffdc.capture, error);`);
    const incidents = await app.incidents('place');
    expect([skusOf(incidents), incidents[0].notes]).toEqual([[undefined], [expect.stringContaining('no longer kept')]]);
  });
});

test.each([
  ['a constant', "const SHARED = new Error('shared'); function fail(sku) { throw SHARED; }"],
  ['one from a library', "import { raise } from 'probe'; function fail(sku) { raise(); }"],
  [
    'a cached rejection',
    "const cached = Promise.reject(new Error('shared')); async function fail(sku) { await cached; }",
  ],
])('a shared error has the values of its latest throw: %s', async (_, code) => {
  const files = {
    'node_modules/probe/index.js': "const error = new Error('shared'); exports.raise = () => { throw error; };",
  };
  const app = await run(
    `${code}
    async function attempt(sku, isLogged) { try { await fail(sku); } catch (error) { if (isLogged) ffdc.log(error, null, 'Shared', 1); } }
    await attempt('earlier', false); await attempt('earlier', false); await sleep(5); await attempt('latest', true);`,
    { files },
  );
  const text = JSON.stringify(await app.incidents('Shared')).replace(/"lines":\[.*?"\]/g, '');
  expect([text.includes('"sku":"latest"'), text.includes('earlier')]).toEqual([true, false]);
});

test('an awaiting caller has its loop’s variables, and the line of the await that failed', async () => {
  const files = {
    'node_modules/driver/index.js':
      "exports.query = (isBad) => new Promise((ok, no) => setImmediate(() => (isBad ? no(new Error('deadlock')) : ok())));",
  };
  const app = await runApp(
    `import { query } from 'driver';
    async function save(rows) {
      for (const row of rows) {
        await query(false);
        await query(row.id === 2);
        await query(false);
      }
    }
    save([{ id: 1 }, { id: 2 }]);`,
    { files },
  );
  const [{ error }] = await app.incidents('Error');
  expect(error.frames.find(({ app }) => app)).toMatchObject({
    function: 'save',
    line: 5,
    locals: { row: { fields: { id: 2 } } },
  });
});

test('variables are as when the error left the block, and the callers that still run have theirs', async () => {
  const app = await run(`function step(state) { try { place('A-17'); } finally { state = 'cleaned'; } }
    function job(attempt) { try { step('open'); } catch (error) { attempt++; console.error(error); } }
    function batch(tenant) { job(1); return tenant; }
    setTimeout(batch, 0, 'oslo');`);
  const [{ error }] = await app.incidents('place');
  expect(error.frames.flatMap(({ locals }) => locals ?? [])).toEqual([
    { sku: 'A-17' },
    { state: 'open' },
    { attempt: 1 },
    { tenant: 'oslo' },
  ]);
});

test('a declaration that fails at a module’s top level has the variables before it', async () => {
  const app = await runApp(
    'import \'node:fs\';\nconst config = JSON.parse(\'{"host":"db"}\');\nconst port = config.server.port;\nconsole.log(port);',
  );
  expect(await app.show('TypeError')).toContain('config = { host: "db" }');
});

test('an incident says why its function was left alone', async () => {
  const app = await runApp("function run(row) { eval('1'); return row.price.net; }\nsetTimeout(run, 0, {});");
  expect((await app.incidents('TypeError'))[0].notes).toEqual([expect.stringMatching(/run was not rewritten.*eval/)]);
});

const PERMISSION = [
  NODE < 22 ? '--experimental-permission' : '--permission',
  '--allow-fs-read=*',
  '--allow-fs-write=*',
];

test.each([
  ['--inspect', ['--inspect=127.0.0.1:0'], '', 'open for a debugger'],
  ['--permission', PERMISSION, '', 'not available'],
])('under %s it stands aside, and the incident and the status say why', async (_, flags, code, reason) => {
  const app = await run(`${code} order('A-17');`, { flags });
  const [incident] = await app.incidents('place');
  expect([app.status, skusOf([incident]), incident.notes]).toEqual([0, [undefined], [expect.stringContaining(reason)]]);
  expect((await app.writer()).left).toContainEqual({ what: 'locals', reason: expect.stringContaining(reason) });
});

test('--without locals stores none, and says nothing of them', async () => {
  const app = await run("order('A-17');", { env: { FFDC_WITHOUT: 'locals' } });
  const incidents = await app.incidents('place');
  expect([skusOf(incidents), incidents[0].notes]).toEqual([[undefined], undefined]);
});

test('a worker thread’s failure has its locals', async () => {
  const app = await run(
    `import { Worker, isMainThread } from 'node:worker_threads';
    if (isMainThread) new Worker(new URL(import.meta.url)); else order('A-17');`,
    { flags: ['--require', 'ffdc/auto'] },
  );
  expect(skusOf(await app.incidents('place'))).toEqual(['A-17']);
});
