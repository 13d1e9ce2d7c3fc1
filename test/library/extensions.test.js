import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { createFfdc, formatTo, omitFields } from 'ffdc';
import { describe, expect, test, vi } from 'vitest';
import { application, incidentFiles, jsonLines, ROOT } from '../support/files.js';
import { errorWithStack, recording, storing } from '../support/library.js';
import { counts, node, script } from '../support/processes.js';

class Customer {
  id = 7;
}
class Vip extends Customer {}
const writing = (name, more) => ({ name, formatTo: (_, stream) => stream.write('by', name), ...more });
const broken = () => {
  throw new Error('broken');
};

describe('formatters', () => {
  test.each([
    ['class', { supportedTypes: [Customer] }],
    ['class name', { supportedTypes: ['Customer'] }],
    ['RegExp', { supportedTypes: [/^Cust/g] }],
    ['isSupported', { isSupported: (value) => value.id === 7 }],
  ])('are chosen by %s, for subclasses too, until they are removed', (_, choice) => {
    const { ffdc, render } = recording();
    const remove = ffdc.registerFormatter(writing('f', choice));
    for (const value of [new Customer(), new Vip(), new Vip()]) expect(render(value).fields).toEqual({ by: 'f' });
    expect(render({ id: 8 }).fields).toEqual({ id: 8 });
    remove();
    expect(render(new Vip())).toEqual({ type: 'object', class: 'Vip', fields: { id: 7 } });
  });

  test('the nearest class wins, then the newest; isSupported narrows the types', () => {
    const { ffdc, render } = recording();
    ffdc.registerFormatter(writing('vip', { supportedTypes: [Vip] }));
    ffdc.registerFormatter(writing('old', { supportedTypes: [Customer] }));
    ffdc.registerFormatter(writing('new', { supportedTypes: [Customer] }));
    ffdc.registerFormatter(writing('never', { supportedTypes: [Customer], isSupported: () => false }));
    expect([new Vip(), new Customer()].map((value) => render(value).fields.by)).toEqual(['vip', 'new']);
  });

  test('formatter, [formatTo] and reflection take turns at every level', () => {
    class Status {
      #state = 'open';
      [formatTo](stream) {
        stream.write('state', this.#state);
        stream.write('owner', new Customer());
        stream.write('history', [1, 2]);
      }
    }
    const { ffdc, render } = recording();
    ffdc.registerFormatter({
      name: 'set',
      supportedTypes: [Set],
      formatTo: (_, stream) => stream.write('status', new Status()),
    });
    expect(render(new Set()).fields.status.fields).toMatchObject({
      state: 'open',
      owner: { fields: { id: 7 } },
      history: { items: [1, 2] },
    });
    ffdc.registerFormatter(writing('mine', { supportedTypes: [Status, URL, Headers, Buffer] }));
    const { fields } = render({
      status: new Status(),
      url: new URL('http://a'),
      headers: new Headers(),
      buffer: Buffer.alloc(1),
    });
    expect(Object.values(fields).map((node) => node.fields)).toEqual(Array(4).fill({ by: 'mine' }));
  });

  test("an error's formatter chooses its fields, and the stack and cause stay", () => {
    const { ffdc, log } = recording();
    ffdc.registerFormatter(writing('f', { supportedTypes: [RangeError] }));
    const { error } = log(Object.assign(new RangeError('x', { cause: 'why' }), { noisy: 1 }));
    expect(error).toMatchObject({ message: 'x', cause: 'why', frames: expect.arrayContaining([expect.anything()]) });
    expect(error.fields).toEqual({ by: 'f' });
  });

  test.each([
    ['throws', { formatTo: broken }, 'broken'],
    ['throws in isSupported', { isSupported: broken }, 'broken'],
    ['rejects', { formatTo: async () => broken() }, 'promise'],
    [
      'never stops',
      {
        formatTo(_, stream) {
          for (;;) stream.write('a', 1);
        },
      },
      'more than',
    ],
  ])('one that %s is noted, and the value is reflected', (_, fault, reason) => {
    const { ffdc, log } = recording();
    ffdc.registerFormatter(writing('bad', { supportedTypes: [Customer], ...fault }));
    const { context, notes } = log(new Error('x'), new Customer());
    expect(context[0].fields).toEqual({ id: 7 });
    expect(notes).toEqual([expect.stringMatching(new RegExp(`^Formatter "bad" failed: .*${reason}`))]);
  });
});

describe('omission', () => {
  const omitted = { type: 'redacted', reason: 'omitted' };

  test('omitFields is inherited, holds against formatters, and leaves the parent class alone', () => {
    class Item {
      number = 'first';
    }
    class Card extends Item {}
    class Gold extends Card {}
    omitFields(Card, 'number');
    const { ffdc, render } = recording();
    expect([new Item(), new Card(), new Gold()].map((value) => render(value).fields.number)).toEqual([
      'first',
      omitted,
      omitted,
    ]);
    ffdc.registerFormatter({
      name: 'card',
      supportedTypes: [Card],
      formatTo: (card, stream) => stream.write('number', card.number),
    });
    expect(render(new Gold()).fields.number).toEqual(omitted);
    expect(() => omitFields(new Card(), 'number')).toThrow('takes a class');
  });

  test.each([false, true])(
    '@ffdcOmit type-checks and works with experimentalDecorators: %s',
    async (experimentalDecorators) => {
      const compilerOptions = {
        experimentalDecorators,
        target: 'es2022',
        module: 'nodenext',
        strict: true,
        types: [],
        noEmit: true,
      };
      const cwd = application({
        'tsconfig.json': { compilerOptions },
        'main.ts': `import { ffdc, ffdcOmit } from 'ffdc';
        class Card { @ffdcOmit number = ['4111', '1111'].join(''); holder = 'Ada'; }
        class Gold extends Card { @ffdcOmit limit = 9; }
        ffdc.log(new Error('x'), null, 'S', 'p', new Gold(), new Card());`,
      });
      expect(await node([join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd })).toMatchObject({
        status: 0,
        out: '',
      });
      buildSync({ entryPoints: ['main.ts'], outfile: 'main.js', target: 'es2022', absWorkingDir: cwd });
      const [{ context }] = jsonLines((await node(['main.js'], { cwd })).err);
      expect(context.map(({ fields }) => fields)).toEqual([
        { number: omitted, holder: 'Ada', limit: omitted },
        { number: omitted, holder: 'Ada' },
      ]);
    },
  );
});

describe('collectors', () => {
  const frames = [
    'Client.query (/a/node_modules/pg/lib/client.js:1:1)',
    'Db.q [as run] (/a/db.js:1:1)',
    'new Pool (/a/pool.js:1:1)',
    'async Object.save (/a/x.js:1:1)',
  ];
  const runs = (pattern) => {
    const { ffdc, log } = recording();
    ffdc.registerCollector({ name: 'c', frames: [pattern], collect: () => [1] });
    return log(errorWithStack(frames)).collected !== undefined;
  };
  test.each([
    'Client',
    'Client.query',
    'pg:Client.query',
    'pg:*',
    '*:Client',
    'Db.q',
    'Db.run',
    'D*.q',
    'Pool',
    'save',
    /^pg:Cl/,
    /\.q$/,
  ])('%s matches', (pattern) => expect(runs(pattern)).toBe(true));
  test.each(['Cli', 'Client.end', 'mysql:Client', 'pg:Db', 'Db.q.x', 'D..q', /^mysql:/])('%s does not', (pattern) =>
    expect(runs(pattern)).toBe(false),
  );

  test('one runs once an incident, for frames of causes too, and never on a repeat', () => {
    const { ffdc, incidents } = recording();
    const collect = vi.fn(() => [[1, 2], 'idle']);
    ffdc.registerCollector({ name: 'pool', frames: ['Client', 'Db'], collect });
    const error = new Error('outer', { cause: new AggregateError([errorWithStack(frames), errorWithStack(frames)]) });
    for (let i = 0; i < 3; i++) ffdc.log(error, null, 'S', 'p');
    expect(collect.mock.calls).toEqual([[error]]);
    expect(incidents[0].collected).toEqual([
      { name: 'pool', elements: [{ type: 'array', size: 2, items: [1, 2] }, 'idle'] },
    ]);
  });

  test('a failing one is noted, and the others run', () => {
    const { ffdc, log } = recording();
    ffdc.registerCollector({ name: 'bad', frames: ['*'], collect: broken });
    ffdc.registerCollector({ name: 'good', frames: ['*'], collect: () => [1] });
    expect(log(new Error('x'))).toMatchObject({
      notes: ['Collector "bad" failed: broken'],
      collected: [{ name: 'good' }],
    });
  });
});

describe('forwarders', () => {
  test('are told once the incident is stored, each with a copy of its own', () => {
    const { ffdc, store } = storing();
    const seen = [];
    ffdc.registerForwarder({ name: 'spoiler', forward: (incident) => incident.context.pop() });
    const remove = ffdc.registerForwarder({
      name: 'f',
      forward: ({ location, context }) => seen.push([location, incidentFiles(store).length, context]),
    });
    for (const probe of ['a', 'a']) ffdc.log(new Error('x'), null, 'S', probe, 1);
    remove();
    ffdc.log(new Error('x'), null, 'S', 'b');
    expect(seen).toEqual([[ffdc.summary()[0].incidents[0], 1, [1]]]);
  });

  test('that log, throw or reject cause no loop and no crash', async () => {
    const { status, out, err } = await script(
      `let calls = 0;
      ffdc.registerForwarder({ name: 'logs', forward() { ffdc.log(new Error('inner'), null, 'Forwarder', calls++); } });
      ffdc.registerForwarder({ name: 'later', async forward() { await 0; ffdc.log(new Error('inner'), null, 'Later', 'p'); } });
      ffdc.registerForwarder({ name: 'throws', forward() { throw new Error('down'); } });
      ffdc.registerForwarder({ name: 'rejects', forward: () => Promise.reject(new Error('down')) });
      ffdc.log(new Error('x'), null, 'S', 'p');`,
      { FFDC_LOG: 'stdout' },
    );
    expect(status).toBe(0);
    const incidents = jsonLines(out).filter(({ kind }) => kind === 'incident');
    expect(incidents.map(({ sourceId }) => sourceId)).toEqual(['S', 'Forwarder', 'Later', 'Forwarder']);
    expect(err).toBe('ffdc: Forwarder "throws" failed: down\nffdc: Forwarder "rejects" failed: down\n');
  });
});

describe('providers', () => {
  test('the newest serves, removal brings back the one before, and nothing is counted twice', async () => {
    const { ffdc, store } = storing();
    const fail = (probe, times) => Array.from({ length: times }, () => ffdc.log(new Error('x'), null, 'S', probe));
    const provider = { name: 'mine', writeIncident: vi.fn(() => 'here'), writeSummary: vi.fn(), close: vi.fn() };
    fail('a', 5);
    const remove = ffdc.registerProvider(provider);
    expect(await counts(store)).toEqual({ a: 5 });
    fail('a', 3);
    fail('b', 1);
    remove();
    remove();
    fail('a', 2);
    ffdc.flush();
    expect(provider.writeIncident.mock.calls).toMatchObject([[{ probeId: 'b' }]]);
    expect(provider.writeSummary.mock.lastCall).toMatchObject([
      [{ count: 3 }, { count: 1, incidents: ['here'] }],
      { ended: true, flush: true },
    ]);
    expect(provider.close).toHaveBeenCalledOnce();
    expect(await counts(store)).toEqual({ a: 7 });
    expect(ffdc.summary().map(({ count }) => count)).toEqual([10, 1]);
  });

  test('maintain has lost keys captured again', async () => {
    const ffdc = createFfdc({ log: 'suppress' });
    const [incidents, lost] = [[], []];
    ffdc.registerProvider({
      name: 'mine',
      writeIncident: ({ id }) => incidents.push(id),
      writeSummary() {},
      maintain: () => lost.splice(0),
    });
    ffdc.log(new Error('x'), null, 'S', 'p');
    lost.push(incidents[0]);
    await vi.waitFor(() => {
      ffdc.log(new Error('x'), null, 'S', 'p');
      expect(incidents).toHaveLength(2);
    }, 20_000);
    ffdc.close();
  });

  test.each(['() => { throw new Error("down"); }', 'async () => { throw new Error("down"); }'])(
    'with %s, the incident goes to standard error',
    async (write) => {
      const { status, err } =
        await script(`ffdc.registerProvider({ name: 'db', writeIncident: ${write}, writeSummary: ${write} });
      ffdc.log(new Error('kept'), null, 'S', 'p');`);
      expect(status).toBe(0);
      expect(err.match(/^ffdc: .*/gm)).toEqual([expect.stringContaining('Cannot write to provider "db": down')]);
      expect(jsonLines(err)[0]).toMatchObject({ kind: 'incident', message: 'kept' });
    },
  );
});

test.each([
  ['registerFormatter', { name: 'f', formatTo() {} }, 'supportedTypes of formatter "f" must be an array'],
  ['registerFormatter', { supportedTypes: [Map], formatTo() {} }, "a formatter's name must be a string"],
  ['registerCollector', { name: 'c', frames: 'Pool', collect() {} }, 'frames of collector "c" must be an array'],
  ['registerForwarder', () => {}, 'a forwarder must be an object with name, forward, but got a function'],
  ['registerProvider', { name: 'p', writeIncident() {} }, 'writeSummary of provider "p" must be a function'],
])('%s refuses a wrong extension at once', (method, extension, message) => {
  expect(() => recording().ffdc[method](extension)).toThrow(message);
});
