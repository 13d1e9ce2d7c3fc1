import fc from 'fast-check';
import { createFfdc } from 'ffdc';
import { expect, test } from 'vitest';
import { application, incidentFiles } from '../support/files.js';
import { errorWithStack, recording, storing } from '../support/library.js';
import { cli, entries, node, shown, until } from '../support/processes.js';

const HERE = ['place (/app/orders.js:3:1)'];
const failure = (message, fields, frames = HERE) => Object.assign(errorWithStack(frames, message), fields);
const fetchFailed = (code) => failure('fetch failed', { cause: failure(`connect ${code}`, { code }, []) });

/** Logs the errors under one key, each of them twice, and returns the incidents. */
function incidentsOf(errors, options = { variants: 10 }) {
  const { ffdc, incidents } = recording(options);
  for (const error of [...errors, ...errors]) ffdc.log(error, null, 'Orders.place', 'charge');
  expect(ffdc.summary().map(({ count }) => count)).toEqual([2 * errors.length]);
  return incidents;
}

test.each([
  ['the code of the root cause', [fetchFailed('ECONNREFUSED'), fetchFailed('ECONNRESET')]],
  ['a numeric code', [failure('write failed', { code: 11000 }), failure('write failed', { code: 121 })]],
  ['a status', [failure('', { status: 502 }), failure('', { status: 429 })]],
  ['the words', [failure('WRONGPASS invalid password'), failure('WRONGTYPE wrong kind')]],
  [
    'a plain cause',
    [failure('x', { cause: { code: 'A', message: 'no' } }), failure('x', { cause: { code: 'B', message: 'no' } })],
  ],
  [
    'the caller',
    ['refund (/app/a.js:9:1)', 'dispatch (/app/a.js:14:1)'].map((caller) => failure('no', {}, [...HERE, caller])),
  ],
])('errors that differ in %s are two variants, and one incident without the option', (_, errors) => {
  const [first, second, ...more] = incidentsOf(errors);
  expect([first.variant, second.variant, more]).toEqual([
    expect.stringMatching(/^[0-9a-f]{8}$/),
    expect.any(String),
    [],
  ]);
  expect([second.id, second.variant === first.variant]).toEqual([first.id, false]);
  expect(incidentsOf(errors, {}).map(({ variant }) => variant)).toEqual([undefined]);
});

test.each([
  [['order 17 not found', 'order 9000 not found', 'order A-17 not found', 'order kxqzvbnwhgf not found']],
  [['no user "ann lee"', 'no user "o\'hara"', "no user 'bo'", 'no user `x`']],
  [["Duplicate entry 'o'hara' for key 'a'", "Duplicate entry 'x y z' for key 'a'"]],
  [['missing 1, 2, 3 in /srv/a/b.json', 'missing 4 in /tmp/other', 'missing ann@example.com in C:\\x']],
  [[0, 4e9, 9e11].map((time) => `expired at ${new Date(time).toUTCString()} (${new Date(time).toISOString()})`)],
  [["dup key: { _id: ObjectId('65f0aa') }", "dup key: { _id: ObjectId('abcdef') }"]],
  [['plain', 'two words', 'a) b'].map((value) => `Key (sku)=(${value}) already exists.`)],
  [
    ['ann', 'ann lee'].map(
      (name) => `insert into "t" ("a") values ('${name}') - refused\n - detail: Failing row contains (${name}).`,
    ),
  ],
  [["near '', 'Åse')' at line 1", "near 'x', 'bo')' at line 1"].map((rest) => `the right syntax to use ${rest}`)],
  [['hooks.example.com', 'shop.example.org'].map((host) => `getaddrinfo ENOTFOUND ${host}`)],
  [['x', 'y'.repeat(50), 'z'.repeat(5000)].map((value) => `cannot store "${value}" in the column`)],
])('messages that differ only in data are one variant (%#)', (messages) => {
  expect(incidentsOf(messages.map((message) => failure(message)))).toHaveLength(1);
});

test('a storm of random ids, numbers and quoted values is one incident', () => {
  const quoted = fc.stringMatching(/^[a-zA-Z ,.-]{0,30}$/);
  const samples = fc.sample(fc.tuple(fc.uuid(), fc.double({ noNaN: true, noDefaultInfinity: true }), quoted), {
    seed: 14,
    numRuns: 500,
  });
  expect(
    incidentsOf(samples.map(([id, sum, name]) => failure(`order ${id} of ${sum} for "${name}" failed`))),
  ).toHaveLength(1);
});

test('frames that an await or recursion adds or drops make no variant', () => {
  const [walk, main] = ['walk (/app/a.js:2:1)', 'main (/app/a.js:8:1)'];
  const stacks = [
    [walk, main, '/app/a.js:20:1'],
    [walk, `async ${main}`],
    [walk, walk, walk, main],
  ];
  expect(incidentsOf(stacks.map((frames) => failure('no', {}, frames)))).toHaveLength(1);
});

test('a key gets at most n more incidents, and a guard opens for each', () => {
  const { ffdc, incidents } = recording({ variants: 2 });
  const opened = ['A', 'A', 'B', 'C', 'D', 'B'].map((code) => {
    const guard = ffdc.guard(fetchFailed(code), null, 'Orders.place', 'charge');
    const isOpen = guard.isLoggable();
    guard.log();
    return isOpen;
  });
  expect(opened).toEqual([true, false, true, true, false, false]);
  expect(incidents.map(({ occurrence }) => occurrence)).toEqual([1, 3, 4]);
});

test('with no application frame, the logging call is the way to the error', async () => {
  const cwd = application({
    'main.js': `import { ffdc } from 'ffdc';
      ffdc.configure({ variants: 5 });
      const report = () => ffdc.capture(Object.assign(new Error('lost'), { stack: 'Error: lost' }));
      function refund() { report(); }
      function dispatch() { report(); }
      for (const work of [refund, dispatch, refund, dispatch]) work();`,
  });
  await node(['main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect(await entries(`${cwd}/ffdc`)).toMatchObject([{ count: 4, variants: 2 }]);
  expect((await cli(['show', 'report'], { cwd })).out).toMatch(
    /Other variants\n {2}\w{8} {2}lost {2}at refund \(main.js:4\)\n/,
  );
});

test.each([0, 250])('the CLI counts, lists and shows the variants, beside %i other incidents', async (others) => {
  const { ffdc, store } = storing({ variants: 10 });
  for (const code of ['ECONNREFUSED', 'ECONNRESET', 'EPIPE'])
    ffdc.log(fetchFailed(code), null, 'Orders.place', 'charge');
  for (let probe = 0; probe < others; probe++) ffdc.log(failure('x'), null, 'Other', probe);
  ffdc.flush();
  const [entry, ...rest] = await entries(store);
  expect([entry.variants, rest.filter((other) => 'variants' in other)]).toEqual([3, []]);
  const [first, second] = await shown(store, 'charge', '--all');
  const { out } = await cli(['show', 'charge', '-s', store]);
  expect(out).toMatch(
    new RegExp(`Other variants\n  ${first.variant} .*ECONNREFUSED\n  ${second.variant} .*ECONNRESET\n`),
  );
  expect(await shown(store, 'charge', '--variant', second.variant)).toEqual([second]);
  expect((await cli(['show', 'charge', '-s', store, '--variant', 'nope'])).err).toContain(
    `Its variants are ${first.variant}`,
  );
});

test("retention keeps each variant's first incident before any later one", async () => {
  const { ffdc, store } = storing({ variants: 10, retention: { incidentsPerKey: 4 } });
  for (const code of 'ABCAAAAA') {
    ffdc.unblockAll();
    ffdc.log(fetchFailed(code), null, 'Orders.place', 'charge');
  }
  ffdc.flush();
  expect((await shown(store, 'charge', '--all')).map(({ occurrence }) => occurrence)).toEqual([1, 2, 3, 8]);
});

test('the default retention has room for every variant', () => {
  const { ffdc, store } = storing({ variants: 10 });
  for (const code of 'ABCDEFGHIJKLM') ffdc.log(fetchFailed(code), null, 'Orders.place', 'charge');
  ffdc.flush();
  expect(incidentFiles(store)).toHaveLength(11);
});

test('however many variants a key has had, its very first incident and its newest stay', async () => {
  const { store } = storing();
  const fail = (code) => {
    const ffdc = createFfdc({ log: store, variants: 10 });
    ffdc.log(fetchFailed(code), null, 'Orders.place', 'charge', code);
    ffdc.close();
  };
  const codes = Array.from(
    { length: 40 },
    (_, index) => `E${index.toString(36).replace(/\d/g, (d) => 'ABCDEFGHIJ'[d])}`,
  );
  for (const code of [...codes, codes[0]]) {
    fail(code);
    const failedAt = Date.now();
    await until(() => expect(Date.now()).toBeGreaterThan(failedAt));
  }
  const kept = (await shown(store, 'charge', '--all')).map(({ context }) => context[0]);
  expect(kept).toEqual([codes[0], ...codes.slice(-30), codes[0]]);
});

test.each([
  'the carrier answered HTTP # for order @',
  'order @ failed with status #',
  'Request failed with status code # (order @)',
  'Response code # for order @',
  'the carrier said {"statusCode":#,"order":@}',
  'the carrier returned # for order @',
])('each status in "%s" is a variant, and no order is', (form) => {
  const pairs = [
    [401, 310],
    [504, 422],
    [504, 503],
    [401, 7],
  ];
  const messages = pairs.map(([status, order]) => form.replace('#', status).replace('@', order));
  expect(incidentsOf(messages.map((message) => failure(message))).map(({ message }) => message)).toEqual(
    messages.slice(0, 2),
  );
});

test.each(['the query returned # rows', 'no answer from /status/#', 'status #7 is unknown', 'no row where status = #'])(
  'the number in "%s" is no status',
  (form) => {
    expect(incidentsOf([404, 500].map((number) => failure(form.replace('#', number))))).toHaveLength(1);
  },
);
