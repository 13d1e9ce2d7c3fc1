import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contents, folder, ROOT } from './support/files.js';
import { cli, counts, entries, node, service, shown, startTail, until } from './support/processes.js';

describe.each([
  ['a directory', 'ffdc/'],
  ['an appended file', 'ffdc.jsonl'],
])('with %s', (_, name) => {
  test('repeats are counted, tail prints once, and unblock yields a second incident', async () => {
    const store = join(folder(), name);
    const tail = await startTail([store]);
    expect(tail.err).toContain('does not exist yet');
    const app = await service({ FFDC_LOG: store });

    await app.call("fail('charge', 10_000, { attempt: 'first' })");
    await until(async () => expect(await counts(store)).toEqual({ charge: 10_000 }));
    const [entry] = await entries(store);
    expect(entry).toMatchObject({ key: 'Orders.place:charge:Error', message: 'boom', incidents: [expect.any(String)] });
    await until(() => expect(tail.probes()).toEqual(['charge']));

    const unblocked = await cli(['unblock', entry.id.slice(0, 6), '-s', store]);
    expect(unblocked).toMatchObject({ status: 0, out: expect.stringContaining('1 running process applied'), err: '' });
    await app.call("fail('charge', 5, { attempt: 'second' })");
    await until(async () => expect(await counts(store)).toEqual({ charge: 10_005 }));
    const incidents = await shown(store, 'charge', '--all');
    expect(incidents.map(({ context }) => context[0].fields.attempt)).toEqual(['first', 'second']);

    await until(() => expect(tail.records().map(({ occurrence }) => occurrence)).toEqual([1, 10_001]));
    expect(await tail.stop()).toMatchObject({ status: 0 });
    expect(await app.end()).toMatchObject({ status: 0, out: '', err: '' });
  });
});

test('the demo shows why an unchanged shop fails, with exact counts and no secret', { timeout: 300_000 }, async () => {
  const cwd = folder();
  const { status, out, err } = await node([join(ROOT, 'fixtures/demo/tour.js')], { cwd });
  expect({ status, err }).toEqual({ status: 0, err: '' });
  expect(out).toMatch(/watches .*express 5/);
  expect(out).toMatch(/country\W+UK/);
  const store = join(cwd, 'ffdc');
  expect((await entries(store)).map(({ sourceId, count }) => [sourceId, count])).toEqual([
    ['POST /quotes', 1200],
    ['POST /orders', 300],
    ['prices.js#importPrices', 40],
    ['POST /orders/:id/refund', 25],
  ]);
  expect((await cli(['show', 'prices'], { cwd })).out).toMatch(/line\W+cocoa;380/);
  expect((await shown(store, 'refund'))[0].rootCause).toContain('ECONNREFUSED');
  expect(Object.values(contents(store)).join() + out).not.toMatch(/demo-key|demo-token|4242 4242/);
});
