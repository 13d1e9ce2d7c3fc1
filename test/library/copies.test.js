import { omitFields } from 'ffdc';
import { describe, expect, test } from 'vitest';
import { recording, spelled } from '../support/library.js';

class Order {
  id = 7;
  lines = [{ sku: 'a', price: 1.5 }];
}

const circular = () => {
  const node = { name: 'first' };
  return Object.assign(node, { next: { back: node } });
};

const VALUES = {
  primitives: () => [1, -0, Number.NaN, 2n, null, undefined, true, Symbol('s'), ''],
  nested: () => ({ a: { b: { c: { d: { e: { f: 1 } } } } }, list: [[1, 2], [{ x: 1 }]] }),
  instance: () => new Order(),
  collections: () => ({ map: new Map([[{ k: 1 }, new Set([1, 2])]]), sparse: Object.assign([], { 2: 'x' }) }),
  'long nested list': () => ({ rows: Array.from({ length: 5000 }, (_, id) => ({ id })) }),
  'built-ins': () => [
    new Date(0),
    /a/g,
    new URL('https://user:hunter2@shop.example/a?token=abcdef'),
    function pay() {},
  ],
  binary: () => [Buffer.from('some text'), new Uint16Array(3), Buffer.alloc(1e6, 7)],
  'long string': () => 'word '.repeat(100_000),
  secrets: () => ({
    password: 'hunter2hunter2',
    note: 'is hunter2hunter2',
    pair: { value: 'abcdefgh', name: 'API_TOKEN' },
  }),
  getter: () => Object.defineProperty({}, 'total', { enumerable: true, get: () => expect.unreachable() }),
  proxy: () => ({ inner: new Proxy({}, { ownKeys: () => expect.unreachable() }) }),
  'odd keys': () => JSON.parse('{"__proto__": {"a": 1}, "constructor": 2, "toString": 3}'),
  error: () =>
    Object.assign(new AggregateError([new RangeError('inner')], 'outer', { cause: new Error('root') }), {
      code: 'E_X',
      id: 1,
    }),
};

function shownAsBreadcrumb({ ffdc, log }, value, change = () => {}) {
  return ffdc.withContext('job', () => {
    ffdc.breadcrumb('step', value);
    change();
    return log(new Error('x')).breadcrumbs[0].data;
  });
}

describe.each([{ maxStringLength: 9000 }, { maxStringLength: 100, nestedItems: 5 }])(
  "with %o, a breadcrumb's copy is shown as the value itself is",
  (options) => {
    test.each(Object.keys(VALUES))('%s', (name) => {
      const [instance, value] = [recording(options), VALUES[name]()];
      expect(shownAsBreadcrumb(instance, value)).toEqual(instance.render(value));
    });
  },
);

test('a circular copy ends', () => {
  expect(shownAsBreadcrumb(recording(), circular()).fields.next.fields.back.type).toBe(
    recording().render(circular()).fields.next.fields.back.type,
  );
});

test('a breadcrumb shows its data as it was noted', () => {
  const cart = { items: 1 };
  expect(shownAsBreadcrumb(recording(), cart, () => cart.items++).fields).toEqual({ items: 1 });
});

test('a context shows its value as it is at the failure', async () => {
  const { ffdc, log } = recording();
  const job = { step: 'first' };
  const { flow } = await ffdc.withContext(job, async () => {
    await null;
    job.step = 'second';
    return log(new Error('x'));
  });
  expect(flow[0].fields).toEqual({ step: 'second' });
});

test('a long list is cut, and says how much is missing', () => {
  const { items, cut, size } = shownAsBreadcrumb(
    recording(),
    Array.from({ length: 100_000 }, (_, id) => id),
  );
  expect([size, items.length + cut.omitted, items[9]]).toEqual([100_000, 100_000, 9]);
});

test('a secret is masked wherever a copy cuts it', () => {
  const instance = recording({ maxStringLength: 100 });
  for (let start = 70; start < 110; start += 3) {
    const text = `${'.'.repeat(start)} ghp_${'Ab1'.repeat(12)} ${'.'.repeat(50_000)}`;
    expect(spelled(shownAsBreadcrumb(instance, text))).not.toContain('Ab1');
  }
});

test('when the memory for copies is full, the oldest lose their data first', () => {
  const { ffdc, log } = recording();
  const { breadcrumbs } = ffdc.withContext('job', () => {
    const page = Array.from({ length: 1000 }, (_, id) => `row ${id}`);
    ffdc.breadcrumb('large', page);
    ffdc.breadcrumb('small', { id: 1 });
    for (let other = 0; other < 200; other++) ffdc.withContext('other', () => ffdc.breadcrumb('page', page));
    return log(new Error('x'));
  });
  expect(breadcrumbs).toMatchObject([
    { message: 'large', data: { type: 'cut', reason: 'budget' } },
    { message: 'small', data: { fields: { id: 1 } } },
  ]);
});

test('a secret stays known after the copy that held it has been dropped', () => {
  const { ffdc, log } = recording();
  const page = Array.from({ length: 1000 }, (_, id) => `row ${id}`);
  const { message, breadcrumbs } = ffdc.withContext('job', () => {
    ffdc.breadcrumb('form', { password: 'Tr0ub4dor', body: '{"api_key":"k9Zq81LmPw0aa"}', page });
    for (let other = 0; other < 200; other++) ffdc.withContext('other', () => ffdc.breadcrumb('page', page));
    return log(new Error('refused Tr0ub4dor and k9Zq81LmPw0aa'));
  });
  expect([breadcrumbs[0].data.type, message]).toEqual(['cut', 'refused [redacted] and [redacted]']);
});

test('a copy leaves the last match of a regular expression alone, and a class’s omitted fields out', () => {
  class Card {
    holder = 'the secret holder';
  }
  omitFields(Card, 'holder');
  const instance = recording();
  const shown = shownAsBreadcrumb(instance, [new Card(), 'my token is here'], () => {
    /id (\d+)/.test('id 42');
    instance.ffdc.breadcrumb('step', { note: 'my token is here' });
    expect(RegExp.$1).toBe('42');
  });
  expect(shown.items[0]).toMatchObject({ class: 'Card', fields: { holder: { reason: 'omitted' } } });
});
