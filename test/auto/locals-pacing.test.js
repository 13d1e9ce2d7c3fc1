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

test("with locals: 'next', a key's second occurrence has them, and an unblocked key's next", async () => {
  const app = await run(
    `for (const sku of ['first', 'second', 'third']) { order(sku); await sleep(1); }
    ffdc.unblockAll();
    for (const sku of ['fourth', 'fifth']) { order(sku); await sleep(1); }`,
    { options: { locals: 'next' } },
  );
  const incidents = await app.incidents('place');
  expect(skusOf(incidents)).toEqual([undefined, 'second', 'fourth']);
  expect(incidents.map(({ notes }) => notes)).toEqual([[expect.stringContaining("'next'")], undefined, undefined]);
  expect(await app.entries()).toMatchObject([{ count: 5 }]);
});

test("with locals: 'next', a logged error that was thrown before the debugger came on is not taken for the next", async () => {
  const app = await run(
    `for (const sku of ['first', 'second', 'third']) { try { place(sku); } catch (error) { console.error(error); } await sleep(1); }`,
    { options: { locals: 'next' } },
  );
  expect(skusOf(await app.incidents('place'))).toEqual([undefined, expect.stringMatching(/second|third/)]);
});

test("with locals: 'next', the debugger is on only while a key waits", async () => {
  // V8 formats a stack at a pause, and otherwise only when it is read.
  const app = await run(
    `function pauses() {
      let isFormatted = false;
      Error.prepareStackTrace = () => String(isFormatted = true);
      try { throw new Error('probe'); } catch {}
      Error.prepareStackTrace = undefined;
      return isFormatted;
    }
    for (const sku of ['first', 'second', 'third']) { console.log(pauses()); order(sku); await sleep(1); }`,
    { options: { locals: 'next' } },
  );
  expect(app.out).toBe('false\ntrue\nfalse\n');
});

const PERMISSION = [
  NODE < 22 ? '--experimental-permission' : '--permission',
  '--allow-fs-read=*',
  '--allow-fs-write=*',
];

test.each([
  ['--inspect', ['--inspect=127.0.0.1:0'], '', 'open for a debugger'],
  ['inspector.open', [], "(await import('node:inspector')).open(0, '127.0.0.1');", 'open for a debugger'],
  ['--permission', PERMISSION, '', 'not available'],
])('under %s it stands aside, and the incident and the status say why', async (_, flags, code, reason) => {
  const app = await run(`${code} order('A-17');`, { flags });
  const [incident] = await app.incidents('place');
  expect([app.status, skusOf([incident]), incident.notes]).toEqual([0, [undefined], [expect.stringContaining(reason)]]);
  expect((await app.writer()).left).toContainEqual({ what: 'locals', reason: expect.stringContaining(reason) });
});

test.runIf(NODE < 24).each([
  ['const id = action.id; return todos.some(function (todo) { return todo === id; });', true],
  ['let first = 1, id = 2; return { get() { return id; } };', true],
  ['{ const id = action.id; return todos.some((todo) => todo === id); }', false],
  ['const id = action.id; if (id) { todos.map((todo) => todo); return id; }', false],
])('for a switch with the case `%s`, standing aside is %s', async (body, isAside) => {
  const app = await run(`function reduce(todos, action) { switch (action.type) { case 1: ${body} } } order('A-17');`);
  const [incident] = await app.incidents('place');
  expect([skusOf([incident]), incident.notes]).toEqual(
    isAside ? [[undefined], [expect.stringContaining('switch in main.js:4')]] : [['A-17'], undefined],
  );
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
