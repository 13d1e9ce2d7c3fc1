// @module-tag slow
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { inspect } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { incidentFiles } from '../support/files.js';
import { recording, storing } from '../support/library.js';
import { cli, entries } from '../support/processes.js';

const SEED = 20_260_305;
const BUDGET = 64 * 1024;
const text = fc.oneof(
  fc.string({ unit: 'binary' }),
  fc.constantFrom(
    'password',
    '__proto__',
    '\x1b[2J',
    '\u202e',
    '\ud800',
    'token=abc123 '.repeat(900),
    '語\n'.repeat(9000),
  ),
);

const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.anything({
      key: text,
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withBoxedValues: true,
      withTypedArray: true,
      withSparseArray: true,
      withNullPrototype: true,
      withObjectString: true,
    }),
    text,
    text.map((description) => Symbol(description)),
    fc.tuple(tie('value'), fc.nat(3000)).map(([item, length]) => Array(length).fill(item)),
    fc.dictionary(text, tie('value'), { maxKeys: 4 }).map((object) => Object.assign(object, { self: object })),
    fc
      .tuple(text, tie('value'), tie('value'))
      .map(([message, cause, extra]) => Object.assign(new Error(message, { cause }), { extra })),
    fc
      .tuple(tie('value'), tie('value'))
      .map(([name, stack]) => Object.assign(new Error('x'), { name, stack, code: name, message: stack })),
    fc.array(tie('value'), { maxLength: 3 }).map((errors) => new AggregateError(errors)),
    fc.tuple(tie('value'), tie('value')).map((entry) => new Map([entry])),
    tie('value').map((inner) => new Proxy({ inner }, {})),
    tie('value').map((inner) =>
      Object.freeze({
        inner,
        get broken() {
          throw new Error('ran');
        },
      }),
    ),
  ),
}));

function snapshot(value) {
  try {
    return inspect(value, { depth: 6, showHidden: true, showProxy: true, maxArrayLength: 8, maxStringLength: 40 });
  } catch {
    // Some errors with odd names defeat util.inspect.
    return Reflect.ownKeys(value).length;
  }
}

test('any value is captured unchanged and within the budget, and reads back and prints', async () => {
  const { ffdc, store } = storing({ maxIncidentBytes: BUDGET, nestedItems: 50 });
  let probe = 0;
  fc.assert(
    fc.property(anyValue, anyValue, fc.array(anyValue, { maxLength: 3 }), (error, reporter, context) => {
      const before = snapshot([error, reporter, context]);
      ffdc.log(error, reporter, 'S', probe++, ...context);
      expect(snapshot([error, reporter, context])).toBe(before);
      expect(ffdc.summary().at(-1).incidents).toHaveLength(1);
    }),
    { seed: SEED, numRuns: 300 },
  );
  ffdc.flush();
  const sizes = incidentFiles(store).map((name) => statSync(join(store, name)).size);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(BUDGET);
  expect(Math.max(...sizes)).toBeGreaterThan(BUDGET / 3);
  expect(await entries(store)).toHaveLength(probe);

  const { out, err } = await cli(['tail', '-', '--full'], { input: (await cli(['export', store])).out });
  expect(err).toBe('');
  expect(out.match(/^ {2}Captured /gm)).toHaveLength(probe);
  expect(out.replaceAll('\n', '')).not.toMatch(/\p{Cc}|[\u202a-\u202e]/u);
});

test('a named secret is masked wherever it stands', () => {
  const { log } = recording({ nestedItems: 10, depth: 10 });
  const name = fc.constantFrom('password', 'X-Api-Key', 'ACCESS_TOKEN', 'clientSecret');
  const secret = fc.stringMatching(/^S3[A-Za-z0-9_+/-]{6,30}$/);
  const carrier = fc.constantFrom(
    (name, secret) => ({ [name]: secret }),
    (name, secret) => new Map([[name, secret]]),
    (name, secret) => `a=1&${name}=${secret}&b=2`,
    (name, secret) => `${name}: ${secret}`,
    (name, secret) => JSON.stringify({ [name]: secret }, null, 1),
    (name, secret) => JSON.stringify(JSON.stringify({ [name]: secret })),
    (name, secret) => inspect({ [name]: secret }),
    (name, secret) => Buffer.from(`${name}=${secret}`),
    (_, secret) => new URL(`amqp://ada:${encodeURIComponent(secret)}@broker/`),
  );
  const wrapper = fc.constantFrom(
    (inner) => [inner],
    (inner) => ({ inner }),
    (inner) => new Set([inner]),
    (cause) => new Error('x', { cause }),
  );
  fc.assert(
    fc.property(name, secret, carrier, fc.array(wrapper, { maxLength: 4 }), (name, secret, carry, wrappers) => {
      const value = wrappers.reduce((inner, wrap) => wrap(inner), carry(name, secret));
      const written = JSON.stringify(log(value, value));
      expect(written).not.toContain('S3');
      expect(written).toContain('redacted');
    }),
    { seed: SEED, numRuns: 500 },
  );
});
