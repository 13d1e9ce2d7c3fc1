import { expect, test, vi } from 'vitest';
import { recording, spelled } from '../support/library.js';

const withKeys = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`key${index}`, index]));

/** How often the keys of `value` are listed while `work` runs. */
function listings(value, work) {
  const spies = [vi.spyOn(Object, 'keys'), vi.spyOn(Object, 'getOwnPropertyNames'), vi.spyOn(Reflect, 'ownKeys')];
  try {
    work();
    return spies.flatMap((spy) => spy.mock.calls).filter(([listed]) => listed === value).length;
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

test.each([
  ['a Buffer', Buffer.alloc(5000), 0],
  ['a typed array', new Float64Array(5000), 0],
  ['a boxed string', new String('x'.repeat(5000)), 0],
  ['a plain object', { sql: 'select 1', ...withKeys(2000) }, 1],
  ['an instance', Object.assign(new (class Cache {})(), withKeys(2000)), 1],
  ['an error', Object.assign(new Error('wide'), withKeys(2000)), 1],
])('the keys of %s are listed at most once, and not for a repeat', (_, value, expected) => {
  const { ffdc, incidents } = recording({ variants: 5 });
  const error = Object.assign(new Error('x', { cause: value }), { data: value });
  const capture = () => ffdc.capture(error, value, { again: value });
  expect([listings(value, capture), listings(value, capture), incidents.length]).toEqual([expected, 0, 1]);
});

test('each incident shows a large object as it is then', () => {
  const { render } = recording();
  const cache = withKeys(2000);
  render(cache);
  delete cache.key0;
  cache.added = 1;
  expect(render(cache).fields).toEqual(cache);
});

test('a cause is found at the end of a large object', () => {
  const data = { ...withKeys(2000), error: new RangeError('inner') };
  expect(recording().log(Object.assign(new Error('outer'), { data })).rootCause).toBe('RangeError: inner');
});

test.each([
  ['is yet to be read', () => {}],
  ['has been read', (error) => error.stack],
  [
    'was read before the message grew',
    (error) => error.stack && Object.assign(error, { message: `in a job: ${error.message}` }),
  ],
])('a huge message has the key and frames of a short one, when the stack %s', (_, prepare) => {
  const [short, huge] = [10, 100_000].map((lines) => {
    const { ffdc, incidents } = recording();
    const error = new Error('a line\n    at quoted (/app/other.js:1:1)\n'.repeat(lines));
    prepare(error);
    ffdc.capture(error);
    expect(error.stack).toContain('Error: a line\n');
    return incidents[0];
  });
  expect(huge.key).toBe(short.key);
  expect(huge.error.frames).toEqual(short.error.frames);
  expect(huge.error.stackText).toBeUndefined();
});

test('the reason after a huge statement tells variants apart', () => {
  const { ffdc, incidents } = recording({ variants: 5, maxStringLength: 100 });
  for (const reason of ['duplicate key', 'disk full', 'duplicate key'])
    ffdc.log(new Error(`insert into "a" values ('${'x'.repeat(1e6)}') - ${reason}`), null, 'Test', 1);
  expect(incidents).toHaveLength(2);
});

test('what is left out of a long coloured text, or of many collected elements, is counted', () => {
  const { ffdc, log } = recording({ maxStringLength: 100, maxIncidentBytes: 65_536 });
  ffdc.registerCollector({ name: 'rows', frames: ['*'], collect: () => new Array(50_000).fill(1) });
  const { context, collected } = log(new Error('x'), `\x1b[31m${'-'.repeat(100_000)}`);
  expect(context[0].parts).toEqual(['-'.repeat(100), { type: 'cut', reason: 'length', omitted: 99_900 }]);
  const { elements } = collected[0];
  expect(elements.length - 1 + elements.at(-1).omitted).toBe(50_000);
});

test('what is left out of a huge form is counted', () => {
  const { fields, cut } = recording({ maxIncidentBytes: 65_536 }).render(new URLSearchParams('a=b&'.repeat(200_010)));
  expect(Object.keys(fields).length + cut.omitted).toBe(200_010);
});

test('the copy of a secret is masked where a cut goes through it', () => {
  const password = 'Zq8vN3xK1pW7rT5yB2mD9';
  const { fields } = recording({ maxStringLength: 20 }).render({ note: `sent with ${password}`, password });
  expect(spelled(fields.note)).toBe('sent with <redacted><cut>');
});

test('a refused command is read only as far as a system would run it, and is still redacted', () => {
  const spawnargs = ['--password', 'Zq8vN3xK1pW7rT5y', '-e', 'select 1; '.repeat(1e6), 'last'];
  const error = Object.assign(new Error('spawn E2BIG'), { syscall: 'spawn', path: 'mysql', spawnargs });
  const { command } = recording({ maxStringLength: 50 }).log(error).error.fields;
  expect(spelled(command)).toBe('mysql --password <redacted> -e "select 1; se<cut>');
  expect(command.parts.at(-1).omitted).toBeLessThan(2.1e6);
});
