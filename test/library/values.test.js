import { createServer } from 'node:net';
import vm from 'node:vm';
import { expect, test, vi } from 'vitest';
import { incidentFiles, read } from '../support/files.js';
import { recording, spelled, storing } from '../support/library.js';
import { cli, entries } from '../support/processes.js';

const MIB = 1024 * 1024;
const sizeOf = (incident) => Buffer.byteLength(JSON.stringify(incident, null, 2));

test('an element has three levels below it, or as many as depth says', () => {
  const value = { a: { b: { c: 1, d: { e: 2 } } } };
  expect(recording().render(value).fields.a.fields.b.fields).toEqual({
    c: 1,
    d: { type: 'cut', reason: 'depth', class: 'Object' },
  });
  expect(recording({ depth: 4 }).render(value).fields.a.fields.b.fields.d.fields).toEqual({ e: 2 });
});

test('without a limit on depth, a record still stays within the nesting that readers accept', async () => {
  const { ffdc, store } = storing({ depth: Infinity, nestedItems: Infinity });
  ffdc.log(
    new Error('x'),
    null,
    'S',
    'p',
    Array.from({ length: 9000 }).reduce((inner) => new Map([[1, { inner }]]), 0),
  );
  expect((await cli(['show', 'S:p', '-s', store])).out).toContain('[cut: too deep]');
});

test('a passed collection is whole, and a found one shows its type and size', () => {
  const { render, log } = recording();
  const found = (name) => ({ type: 'cut', reason: 'nested', class: name, size: 2 });
  const [list, map, set] = [
    [1, 2],
    new Map([
      [1, 'a'],
      [{ k: 1 }, 'b'],
    ]),
    new Set([1, 2]),
  ];
  expect(render({ list, map, set }).fields).toEqual({ list: found('Array'), map: found('Map'), set: found('Set') });
  expect(render(set)).toEqual({ type: 'set', size: 2, items: [1, 2] });
  expect(render(map).entries).toEqual([
    [1, 'a'],
    [{ type: 'object', fields: { k: 1 } }, 'b'],
  ]);
  expect(log(Object.assign(new Error('x'), { list })).error.fields.list.items).toEqual([1, 2]);
  expect(recording({ nestedItems: 1 }).render({ list }).fields.list).toMatchObject({ items: [1], cut: { omitted: 1 } });
});

test('a passed array of 10,000 objects is complete', () => {
  const rows = Array.from({ length: 10_000 }, (_, id) => ({ id, name: `customer ${id}`, active: true, city: 'Oslo' }));
  const { items, cut } = recording().render(rows);
  expect(cut).toBeUndefined();
  expect(items.map(({ fields }) => fields)).toEqual(rows);
});

test.each([
  [10n, { type: 'bigint', text: '10' }],
  [Number.NaN, { type: 'number', text: 'NaN' }],
  [-0, { type: 'number', text: '-0' }],
  [-Infinity, { type: 'number', text: '-Infinity' }],
  [Symbol('s'), { type: 'symbol', text: 's' }],
  [undefined, { type: 'undefined' }],
  [new Date(Number.NaN), { type: 'date', text: 'Invalid Date' }],
  [new Date(0), { type: 'date', text: '1970-01-01T00:00:00.000Z' }],
  [/a+/gi, { type: 'regexp', text: '/a+/gi' }],
  [new URL('https://example.com/a'), { type: 'url', text: 'https://example.com/a' }],
  [function pay() {}, { type: 'function', text: 'pay' }],
  [Float64Array.of(1.5), { type: 'array', class: 'Float64Array', size: 1, items: [1.5] }],
  [Uint8Array.of(0, 255), { type: 'binary', class: 'Uint8Array', size: 2, hex: '00ff' }],
  [Buffer.from('héllo'), { type: 'binary', class: 'Buffer', size: 6, text: 'héllo' }],
  [new WeakMap(), { type: 'object', class: 'WeakMap', fields: {} }],
  [Object.create(Map.prototype), { type: 'object', class: 'Map', fields: {} }],
  [{ type: 'redacted' }, { type: 'object', fields: { type: 'redacted' } }],
])('value %# keeps its type', (value, node) => {
  expect(recording().render(value)).toEqual(node);
});

test('odd field names stay fields', () => {
  const { fields } = recording().render({ ['__proto__']: 1, toJSON: 2, [Symbol('s')]: 3, '[Symbol(s)]': 4 });
  expect(Object.entries(fields)).toEqual([
    ['__proto__', 1],
    ['toJSON', 2],
    ['[Symbol(s)]', 4],
    ['[Symbol(s)] (2)', 3],
  ]);
});

test('frozen values give a full incident, and nothing is written onto any', () => {
  const [frozen, open] = [Object.freeze(new Error('cold')), new Error('warm')];
  const { log } = recording();
  expect(log(frozen, Object.freeze({ a: 1 }))).toMatchObject({ message: 'cold', context: [{ fields: { a: 1 } }] });
  log(open, open);
  expect(Reflect.ownKeys(open)).toEqual(['stack', 'message']);
});

test('no getter, toString or toJSON is run, and the siblings are kept', () => {
  const ran = vi.fn(() => {
    throw new Error('ran');
  });
  const getter = { get: ran, enumerable: true };
  const error = Object.defineProperties(new Error('x'), {
    code: getter,
    cause: getter,
    message: getter,
    extra: getter,
    kept: { value: 1 },
  });
  const value = Object.defineProperties(
    { kept: 1, toJSON: ran, toString: ran },
    { bad: getter, constructor: getter, [Symbol.toStringTag]: { get: ran } },
  );
  const { log } = recording();
  const incident = log(error, value, Object.defineProperty([1, 2], 0, getter));
  log(Object.defineProperty(new Error('x'), 'stack', getter));
  const unread = { type: 'unread', reason: 'getter' };
  expect(incident.error).toMatchObject({ cause: unread, fields: { extra: unread, kept: 1 } });
  expect(incident.context).toMatchObject([{ fields: { kept: 1, bad: unread } }, { items: [unread, 2] }]);
  expect(ran).not.toHaveBeenCalled();
});

test("an error whose class computes its message keeps its frames, and the application's own stack is as before", () => {
  const ran = vi.fn(() => 'computed');
  class Invalid extends Error {
    issues = [{ path: ['user', 0], message: 'Required' }];
    get message() {
      return ran();
    }
  }
  const error = new Invalid();
  const incident = recording().log(error);
  expect(ran).not.toHaveBeenCalled();
  expect(incident.message).toBe('Required (at user.0)');
  expect(incident.error.frames[0].file).toBe('test/library/values.test.js');
  expect(error.stack).toMatch(/^Error: computed\n {4}at /);
});

test('no proxy trap runs, as the error, a property or a prototype', () => {
  const trap = vi.fn();
  const live = new Proxy({}, new Proxy({}, { get: trap }));
  const { proxy: revoked, revoke } = Proxy.revocable([], {});
  revoke();
  const node = { type: 'unread', reason: 'proxy' };
  const { ffdc, log } = recording();
  for (const proxy of [live, revoked]) {
    const heir = Object.create(proxy, { own: { value: 1, enumerable: true } });
    expect(log(proxy, { proxy }, heir)).toMatchObject({
      exception: 'Proxy',
      error: node,
      context: [{ fields: { proxy: node } }, { fields: { own: 1 } }],
    });
    expect(log(Object.assign(new Error('x'), { cause: proxy, errors: proxy })).error).toMatchObject({
      cause: node,
      fields: { errors: node },
    });
    expect(log(heir).error.fields).toEqual({ own: 1 });
    ffdc.log(new Error('x'), proxy, proxy, proxy);
  }
  expect(trap).not.toHaveBeenCalled();
});

test('cycles are marked, and an object reached twice is no cycle', () => {
  const shared = { n: 1 };
  const context = { req: {}, a: shared, b: shared };
  context.req.ctx = context;
  const error = new Error('x');
  error.cause = error;
  const incident = recording().log(error, context);
  expect(incident.error.cause.type).toBe('cycle');
  expect(incident.context[0].fields).toMatchObject({
    req: { fields: { ctx: { type: 'cycle' } } },
    a: { fields: { n: 1 } },
    b: { fields: { n: 1 } },
  });
});

test('causes use up no depth, and an endless chain is cut', () => {
  const chain = (length) =>
    Array.from({ length }).reduce(
      (cause) => new Error('outer', { cause }),
      Object.assign(new Error('root'), { a: { b: { c: 1 } } }),
    );
  const { log } = recording();
  let link = log(chain(10));
  expect(link.rootCause).toBe('Error: root');
  for (link = link.error; link.cause; ) link = link.cause;
  expect(link.fields.a.fields.b.fields).toEqual({ c: 1 });
  expect(JSON.stringify(log(chain(5000)))).toContain('"cause":{"type":"cut","reason":"depth"}');
});

test.each([
  [undefined, { type: 'undefined' }, 'undefined'],
  [null, null, 'null'],
  ['no', 'no', 'no'],
  [Symbol('why'), { type: 'symbol', text: 'why' }, 'Symbol(why)'],
  [Object.assign(Object.create(null), { status: 503 }), { type: 'object', fields: { status: 503 } }, '{ status: 503 }'],
])('thrown value %# is kept, with the stack of the call', (thrown, error, message) => {
  const incident = recording().log(thrown);
  expect(incident).toMatchObject({ error, message });
  expect(incident.callStack[0].file).toBe('test/support/library.js');
});

test('errors of another realm and DOMExceptions are errors', () => {
  const { log } = recording();
  expect(log(vm.runInNewContext("new TypeError('far')")).error).toMatchObject({
    type: 'error',
    name: 'TypeError',
    message: 'far',
  });
  expect(log(new DOMException('late', 'TimeoutError')).error).toMatchObject({
    type: 'error',
    name: 'TimeoutError',
    message: 'late',
  });
});

test("a fetch failure shows each of an aggregate's errors, and the summary names the root cause", async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await new Promise((resolve) => server.on('listening', resolve));
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  const failures = await Promise.all(
    ['127.0.0.1', '127.0.0.2'].map((host) => fetch(`http://${host}:${port}`).catch((error) => error)),
  );
  const { ffdc, store } = storing();
  ffdc.log(
    new TypeError('fetch failed', {
      cause: new AggregateError(
        failures.map(({ cause }) => cause),
        '',
      ),
    }),
    null,
    'Api',
    'get',
  );
  ffdc.flush();
  const rootCause = `Error[ECONNREFUSED]: connect ECONNREFUSED 127.0.0.1:${port}`;
  expect(await entries(store)).toMatchObject([{ message: 'fetch failed', rootCause }]);
  expect(read(store, 'summary.txt')).toContain(rootCause);
  expect((await cli(['show', 'Api', '-s', store])).out).toMatch(
    /Inner error 1\n.*127\.0\.0\.1[\s\S]*Inner error 2\n.*127\.0\.0\.2/,
  );
});

test('huge values stay within the budget, each cut is marked, and small ones beside them are whole', () => {
  const { ffdc, store } = storing({ nestedItems: Infinity });
  const wide = Object.fromEntries(Array.from({ length: 200_000 }, (_, i) => [`k${i}`, i]));
  const small = Array.from({ length: 500 }, (_, i) => i);
  const huge = [
    Array(1e3).fill(Array(1e4).fill({})),
    Buffer.alloc(2e8),
    'x'.repeat(5e7),
    Array(1e9),
    Array(1e4).fill('語'.repeat(1e5)),
  ];
  ffdc.log(new Error('x'), null, 'S', 'p', ...huge, { wide, beside: { n: 1 } }, small);
  const text = read(store, incidentFiles(store)[0]);
  expect(Buffer.byteLength(text)).toBeGreaterThan(3 * MIB);
  expect(Buffer.byteLength(text)).toBeLessThanOrEqual(4 * MIB);
  const [nested, buffer, string, sparse, strings, object, last] = JSON.parse(text).context;
  expect([nested.cut ?? nested.items[0].cut, sparse.cut, strings.cut, object.fields.wide.cut]).toMatchObject(
    Array(4).fill({ reason: 'budget' }),
  );
  expect(buffer).toMatchObject({ size: 2e8, cut: { omitted: 2e8 - 64 } });
  expect(string.parts).toEqual(['x'.repeat(65_536), { type: 'cut', reason: 'length', omitted: 5e7 - 65_536 }]);
  expect(object.fields.beside.fields).toEqual({ n: 1 });
  expect(last.items).toEqual(small);
});

test('the smallest budget holds against long stacks, keys and argument lists', () => {
  const { ffdc, incidents } = recording({ maxIncidentBytes: 64 * 1024 });
  const noise = '\u0001'.repeat(5000);
  const error = new Error(noise, { cause: new Error(noise) });
  error.stack += `\n    at ${noise.slice(0, 900)} (/${noise.slice(0, 900)}.js:1:1)`.repeat(300);
  ffdc.log(error, null, noise, noise, ...Array(20_000).fill({ noise }));
  expect(sizeOf(incidents[0])).toBeLessThanOrEqual(64 * 1024);
  expect(incidents[0].context.at(-1)).toMatchObject({ type: 'cut', reason: 'budget' });
});

test('a string is never cut inside a character', () => {
  expect(spelled(recording({ maxStringLength: 17 }).render('😀'.repeat(20)))).toBe(`${'😀'.repeat(8)}<cut>`);
});

test('log does not throw when the stack has run out, and the key is captured later', async () => {
  const { ffdc, incidents } = recording();
  const recurse = () => {
    try {
      recurse();
    } catch (error) {
      ffdc.log(error, null, 'S', 'deep');
    }
  };
  recurse();
  await vi.waitFor(() => {
    ffdc.log(new RangeError('shallow'), null, 'S', 'deep');
    expect(incidents).toHaveLength(1);
  }, 20_000);
});
