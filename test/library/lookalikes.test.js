import { EventEmitter } from 'node:events';
import { omitFields } from 'ffdc';
import { expect, test, vi } from 'vitest';
import { recording } from '../support/library.js';

// The application's own classes, where they resemble a library's. test/real/clients has the libraries themselves.

function instance(fields, methods = {}) {
  class Own {}
  Object.assign(Own.prototype, methods);
  return Object.assign(new Own(), fields);
}

test.each([
  [{ s: 1, e: 2, d: 3 }],
  [{ s: 1, e: 2, c: 3 }],
  [{ low: 1, high: 9 }],
  [{ words: 2, length: 9 }],
  [{ $ms: 4, _milliseconds: 5, _nanoseconds: 6 }],
  [{ $__: 1, _doc: 2 }],
])('a class with the fields %o shows them', (fields) => {
  expect(recording().render(instance(fields))).toEqual({ type: 'object', class: 'Own', fields });
});

test('a value is read from its fields, and neither getters nor methods run', () => {
  const spy = vi.fn();
  const amount = () => instance({ s: 1, e: 1, d: [12, 5000000] }, { toDecimalPlaces: spy, toString: spy, toJSON: spy });
  const { render } = recording();
  expect(render(amount())).toEqual({ type: 'literal', class: 'Decimal', text: '12.5' });
  expect(render(Object.defineProperty(amount(), 'd', { get: spy })).fields.d.reason).toBe('getter');
  expect(render({ pin: amount() }).fields.pin.type).toBe('redacted');
  expect(spy).not.toHaveBeenCalled();

  const hidden = amount();
  omitFields(hidden.constructor, 'd');
  expect(render(hidden).fields.d.reason).toBe('omitted');
});

test("objects in the shape of Firestore's Timestamp and Bookshelf's model show their value and their data", () => {
  const { render } = recording();
  const time = instance({ _seconds: 86_400, _nanoseconds: 1500 }, { toMillis() {} });
  expect(render(time).text).toBe('1970-01-02T00:00:00.000001500Z');
  expect(render(instance({ attributes: { id: 7 }, _previousAttributes: {}, cid: 'c1' })).fields).toEqual({ id: 7 });
});

test("an API's client, which is made of parts, shows its address, and the application's own service its fields", () => {
  const parts = (count) =>
    Object.fromEntries(Array.from({ length: count }, (_, at) => [`part${at}`, instance({ at })]));
  const shown = (fields) => Object.keys(recording().render({ found: instance(fields) }).fields.found.fields);
  expect(shown({ _api: { host: 'api.example.com' }, retries: 2, ...parts(20) })).toEqual(['host', 'retries']);
  expect(shown({ host: 'api.example.com', ...parts(12) })).toHaveLength(13);
  expect(shown(parts(20))).toHaveLength(20);
});

test('an unknown client shows its address and state where it is found, and all of itself where it is passed', () => {
  class QueueClient extends EventEmitter {}
  const insides = Object.fromEntries(Array.from({ length: 9 }, (_, index) => [`part${index}`, { index }]));
  const client = Object.assign(new QueueClient(), { options: { host: 'mq', port: 5672 }, state: 'open', ...insides });
  const { render } = recording();
  expect(render({ client }).fields.client.fields).toEqual({ host: 'mq', port: 5672, state: 'open' });
  expect(Object.keys(render(client).fields)).toEqual(['options', 'state', ...Object.keys(insides)]);
});
