import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folder, ROOT, read } from '../support/files.js';
import { cli, counts, entries, script } from '../support/processes.js';

const SAMPLES = join(ROOT, 'fixtures/stores');

// A sample is never changed: it stands for the stores that a release has written.
describe.each(readdirSync(SAMPLES))('the sample of format %s', (version) => {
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

  test('its known problem is recognised', async () => {
    const listed = await entries(sample('directory'), '--known', sample('known.json'));
    expect(listed.filter(({ known }) => known).map(({ probeId }) => probeId)).toEqual(['charge']);
  });
});
