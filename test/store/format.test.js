import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folder, ROOT, read } from '../support/files.js';
import { cli, counts, entries, script, shown } from '../support/processes.js';

const SAMPLES = join(ROOT, 'fixtures/stores');

// A sample is never changed: it stands for the stores that a release has written.
describe.each(readdirSync(SAMPLES))('the sample %s', (version) => {
  const sample = (name) => join(SAMPLES, version, name);
  const expected = JSON.parse(read(sample('entries.json')));

  test.each(['directory', 'appended.jsonl'])('%s opens whole', async (name) => {
    const listed = await entries(sample(name));
    expect(listed.map((entry) => ({ ...entry, incidents: entry.incidents.length }))).toMatchObject(expected[name]);
    for (const { id, incidents } of listed) {
      const { out, err } = await cli(['show', id, '--all', '-s', sample(name), '--known', sample('known.json')]);
      expect([out.match(/^ {2}Captured /gm).length, err]).toEqual([incidents.length, '']);
    }
  });

  test.each(['directory', 'appended.jsonl'])('%s can be written to', async (name) => {
    const copy = join(folder(), name);
    cpSync(sample(name), copy, { recursive: true });
    const before = await counts(copy);
    await script("ffdc.log(new TypeError('x'), null, 'Orders.place', 'charge')", { FFDC_LOG: copy });
    expect(await counts(copy)).toEqual({ ...before, charge: before.charge + 1 });
  });

  test('its known problems are recognised', async () => {
    const listed = await entries(sample('directory'), '--known', sample('known.json'));
    const { problems } = JSON.parse(read(sample('known.json')));
    expect(listed.flatMap(({ id, known }) => (known ? [id] : [])).sort()).toEqual(problems.map(({ id }) => id));
  });
});

describe('what 0.2.0 added', () => {
  const sample = (name) => join(SAMPLES, 'v1-0.2.0', name);

  test.each(['directory', 'appended.jsonl'])('is printed from %s', async (name) => {
    const show = async (key) => (await cli(['show', key, '-s', sample(name)])).out;
    const [quotes, charge, stock, stall, death] = await Promise.all(
      ['quotes', 'charge', 'stock', 'EventLoopStall', 'HeapExhausted'].map(show),
    );
    expect(quotes).toContain('country = "UK"');
    expect(quotes).toContain('price = Decimal(10.7)');
    expect(quotes).toContain('4bf92f3577b34da6a3ce929d0e0e4736');
    expect(charge).toMatch(/Other variants\n {2}dd2fa6d8 .*ECONNREFUSED/);
    expect(stock).toMatch(/Stack of the throw[\s\S]*sku = "cocoa"/);
    expect(stall).toMatch(/at mergeRows[\s\S]*ms = 2500/);
    expect(death).toMatch(/allocators: Array[\s\S]*remember \(import\.js:2\)/);
  });

  test.each(['directory', 'appended.jsonl'])('is in the JSON of %s', async (name) => {
    const [[incident], status] = await Promise.all([
      shown(sample(name), 'charge', '--variant', 'dd2fa6d8'),
      cli(['status', '--json', sample(name)]),
    ]);
    expect(incident).toMatchObject({ variant: 'dd2fa6d8', traceId: '4bf92f3577b34da6a3ce929d0e0e4736' });
    expect(incident.error.frames[0].locals.code).toBe('ECONNREFUSED');
    expect(JSON.parse(status.out).writers.at(-1)).toMatchObject({
      auto: true,
      watching: ['console', 'deaths', 'locals', 'stalls', 'express 5.3.0'],
    });
  });

  test('counts what a killed process left behind, and tells a fixed problem from a regression', async () => {
    const [quotes, charge, ...others] = await entries(sample('directory'), '--known', sample('known.json'));
    // Three of the seven had not been published, and the refund was waiting for its answer.
    expect(quotes).toMatchObject({ count: 7, known: { fixed: expect.any(String), regressed: true } });
    expect(others.at(-1)).toMatchObject({ count: 1, incidents: [expect.stringMatching(/\.provisional$/)] });
    expect(charge).toMatchObject({ variants: 2, known: { fixedIn: '1.4.1' } });
    expect(charge.known).not.toHaveProperty('regressed');
  });
});
