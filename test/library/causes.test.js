import { transformSync } from 'esbuild';
import { expect, onTestFinished, test, vi } from 'vitest';
import { errorWithStack, recording, storing } from '../support/library.js';
import { cli } from '../support/processes.js';

const failure = (message, fields) => Object.assign(new Error(message), fields);
const eio = () => failure('i/o error', { code: 'EIO' });
const EIO = 'Error[EIO]: i/o error';
const viaJson = (depth) => ({ message: `level ${depth}`, ...(depth > 0 && { cause: viaJson(depth - 1) }) });

/** Each makes the fields of a wrapper around what it is given. */
const WRAPPERS = {
  ...Object.fromEntries(
    ['jse_cause', 'parent', 'original', 'originalError', 'driverError', 'innerException', 'inner', 'reason', 'err'].map(
      (name) => [name, (inner) => ({ [name]: inner })],
    ),
  ),
  'an envelope': (error) => ({ cause: { attempt: 2, error } }),
  'a list': (error) => ({ previousErrors: [error] }),
  'errors by field': (error) => ({ errors: { total: error } }),
  'the cause, not what failed while cleaning up': (error) => ({ rollbackError: failure('later'), cause: error }),
  'an Error, not a list of complaints': (error) => ({ errors: [{ message: 'not unique' }], parent: error }),
};

test.each(Object.entries(WRAPPERS))('the list and the variants both follow %s', (_, wrap) => {
  const { ffdc, incidents } = recording({ variants: 10 });
  for (const code of ['EIO', 'ENOSPC', 'EIO'])
    ffdc.log(failure('save failed', wrap(failure('i/o error', { code }))), null, 'Orders.save', 1);
  expect(incidents.map(({ rootCause }) => rootCause)).toEqual([EIO, 'Error[ENOSPC]: i/o error']);
});

test.each([
  [{ cause: { code: 'PGRST116', message: 'no rows' } }, 'Error[PGRST116]: no rows'],
  [{ cause: { status: 503 } }, 'Error[503]'],
  [{ cause: failure('duplicate', { code: 11000 }) }, 'Error[11000]: duplicate'],
  [{ parent: failure('duplicate', { code: '23505', constraint: 'one_sku' }) }, 'Error[23505]: duplicate (one_sku)'],
  [{ cause: 'timed out' }, 'timed out'],
  [{ cause: viaJson(6) }, 'Error: level 0'],
  [{ cause: { orderId: 7 } }, undefined],
  [{ data: { message: 'a chat line' } }, undefined],
  [{ closeError: eio() }, undefined],
])('the root cause of an error with %o is %s', (fields, rootCause) => {
  expect(recording().log(failure('load failed', fields)).rootCause).toBe(rootCause);
});

test('a wrapped error is stored once, as the cause, and a method is no cause', () => {
  const [inner, cause] = [eio(), vi.fn()];
  const { log } = recording();
  const { error } = log(failure('x', { parent: inner, original: inner, cause }));
  expect([error.cause.code, error.fields]).toEqual(['EIO', {}]);
  expect(log(failure('x', { cause })).error.cause).toBeUndefined();
  expect(cause).not.toHaveBeenCalled();
});

test('errors that wrap each other end the chain', () => {
  const inner = eio();
  inner.parent = failure('outer', { original: inner });
  expect(recording({ variants: 1 }).log(inner.parent).rootCause).toBe(EIO);
});

test('looking for a cause runs no getter and no trap', () => {
  const spy = vi.fn();
  const proxy = new Proxy({}, new Proxy({}, { get: spy }));
  const error = failure('x', { parent: proxy, errors: [proxy], data: { error: proxy }, response: proxy });
  for (const holder of [error, error.data]) Object.defineProperty(holder, 'original', { get: spy, enumerable: true });
  expect(recording({ variants: 1 }).log(error).rootCause).toBeUndefined();
  expect(spy).not.toHaveBeenCalled();
});

test('of a SuppressedError, the list names what failed first, and the incident has both', () => {
  const source = `try {
    using file = { [Symbol.dispose]() { throw new Error('close failed'); } };
    throw new Error('bad row');
  } catch (error) { report(error); }`;
  const { log, incidents } = recording();
  new Function('report', transformSync(source, { target: 'es2022' }).code)(log);
  expect(incidents).toMatchObject([
    {
      rootCause: 'Error: bad row',
      error: { cause: { message: 'bad row' }, fields: { error: { message: 'close failed' } } },
    },
  ]);
});

test('the list has a reason that comes last, even for a guard that never logs', () => {
  const message = `\nInvalid \`prisma.user.create()\` invocation in\n/app/a.js:9:1\n\n${'  8 step();\n'.repeat(200)}Timed out`;
  const { ffdc, log } = recording();
  ffdc.guard(new Error(message), null, 'Users.add', 1);
  expect(ffdc.summary()[0].message).toBe('Timed out (in prisma.user.create())');
  expect(log(new Error(`${'input '.repeat(200)}is too long`)).message).toMatch(/^input .*….* is too long$/);
});

test('a dash in a value or in a sum does not end the statement', () => {
  const [statement, reason] = ["update `a` set n = n - 1, b = 'it\\'s - x'", "Duplicate entry 'x - y' for key 'b'"];
  expect(recording().log(new Error(`${statement} - ${reason}`)).message).toBe(`${reason} (in ${statement})`);
});

test('variants go by the reason, not by the statement before it', () => {
  const { ffdc, incidents } = recording({ variants: 10 });
  const rows = (count) => `insert into "lines" ("sku") values ${'(DEFAULT), '.repeat(count)}`;
  for (const message of [`${rows(1)} - deadlock`, `${rows(90)} - deadlock`, `${rows(90)} - disk full`])
    ffdc.log(new Error(message), null, 'Lines.add', 1);
  expect(incidents.map(({ message }) => message.split(' (')[0])).toEqual(['deadlock', 'disk full']);
});

test.each(['for call at', 'From previous event:', '    --------------------'])(
  'frames go on after "%s", and make no key',
  (joint) => {
    const error = errorWithStack(['send (/app/node_modules/rpc/call.js:1:1)']);
    error.stack += `\n${joint}\n    at reserve (/app/stock.js:7:3)`;
    const { ffdc, incidents } = recording();
    ffdc.capture(error);
    expect(incidents[0].error.frames).toMatchObject([{ package: 'rpc' }, { function: 'reserve', app: true }]);
    expect(incidents[0].sourceId).toContain('causes.test.js');
  },
);

test('a stack of CallSites gives the frames and tells variants apart, and makes no key', () => {
  const { prepareStackTrace } = Error;
  onTestFinished(() => {
    Error.prepareStackTrace = prepareStackTrace;
  });
  const { ffdc, incidents } = recording({ variants: 10 });
  const refund = () => new Error('no');
  const dispatch = () => new Error('no');
  const report = (error) => ffdc.capture(error);
  Error.prepareStackTrace = (_, sites) => sites;
  for (const make of [refund, dispatch]) report(make());
  Error.prepareStackTrace = prepareStackTrace;
  expect(incidents.map(({ error }) => error.frames[0].function)).toEqual(['refund', 'dispatch']);
  expect(ffdc.summary()).toMatchObject([{ sourceId: expect.stringMatching(/#report$/), count: 2 }]);
});

test("an error's empty fields are left out, and the lists in its details are not", () => {
  const fields = { hint: undefined, actual: undefined, meta: { target: ['email'] }, command: { args: ['cart:7'] } };
  expect(recording().log(failure('x', fields)).error.fields).toEqual({
    actual: { type: 'undefined' },
    meta: { type: 'object', fields: { target: { type: 'array', size: 1, items: ['email'] } } },
    command: { type: 'object', fields: { args: { type: 'cut', reason: 'nested', class: 'Array', size: 1 } } },
  });
});

test("the list gives MikroORM's reason before its details", () => {
  const { message } = recording().log(new Error('insert into "t" ("a") values (1 - 2) - too low\n - detail: of a'));
  expect(message).toBe('too low\n - detail: of a (in insert into "t" ("a") values (1 - 2))');
});

test.each([(body) => ({ response: { data: body } }), (body) => ({ isAxiosError: true, response: { data: body } })])(
  "another server's answer shows the reason that lies deep in it (%#)",
  (fieldsOf) => {
    const body = { error: { details: [{ field: { name: 'sku', fault: 'unknown' } }] } };
    const { error } = recording().log(Object.assign(new Error('refused'), fieldsOf(body)));
    expect(JSON.stringify(error)).toContain('"fault":"unknown"');
  },
);

test('show gives an error in a field its top frame and the application’s, and counts those of libraries', async () => {
  const library = ['cast', 'set', 'build', 'create'].map((name) => `${name} (/app/node_modules/odm/index.js:1:1)`);
  const { ffdc, store } = storing();
  const inner = errorWithStack([...library, 'save (/app/orders.js:3:1)'], 'no number');
  ffdc.log(new Error('invalid'), null, 'S', 'p', { inner });
  ffdc.flush();
  const { out } = await cli(['show', 'S:p', '-s', store]);
  expect(out).toMatch(/no number\n +at cast .*\n +at save .*\n +\(and 3 frames of libraries\)\n/);
});
