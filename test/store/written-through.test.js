import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, read } from '../support/files.js';
import { counts, entries, node } from '../support/processes.js';

const KILL = "process.kill(process.pid, 'SIGKILL');";

async function preloaded(code, cwd = application()) {
  const prelude = `const { ffdc } = require('ffdc'); const error = new Error('boom');
    const fail = (probe, times) => { while (times--) ffdc.log(error, null, 'S', probe); };`;
  const args = ['--require', 'ffdc/register', '-e', prelude + code];
  return { ...(await node(args, { cwd, env: { FFDC_LOG: 'ffdc/' } })), cwd, store: join(cwd, 'ffdc') };
}

test('SIGKILL loses no count, nor the message or the hours', async () => {
  const { store, signal } = await preloaded(`fail('a', 99); ffdc.flush(); fail('a', 20); fail('b', 7); ${KILL}`);
  expect(signal).toBe('SIGKILL');
  const found = await entries(store);
  expect(found).toMatchObject([
    { probeId: 'a', count: 119, message: 'boom' },
    { probeId: 'b', count: 7, message: 'boom' },
  ]);
  expect(Object.values(found[0].hours).reduce((sum, count) => sum + count)).toBe(119);
});

test('in a storm it loses under one percent', async () => {
  const { store } = await preloaded(`fail('a', 1_000_000); ${KILL}`);
  const { a } = await counts(store);
  expect([a > 990_000, a <= 1_000_000]).toEqual([true, true]);
});

test('many keys, of any length and alphabet, all keep their counts', async () => {
  const probes = Array.from({ length: 150 }, (_, index) => `${index} ${'é"𝄞\\'.repeat(index % 30)}`.trim());
  const { store } = await preloaded(`for (const probe of ${JSON.stringify(probes)}) fail(probe, 3); ${KILL}`);
  expect(await counts(store)).toEqual(Object.fromEntries(probes.map((probe) => [probe, 3])));
});

test('what is written through is an ordinary counts record, which goes once it is published', async () => {
  const records = (store) =>
    readdirSync(join(store, 'writers')).map((name) => JSON.parse(read(store, 'writers', name)));
  const killed = records((await preloaded(`fail('a', 5); ${KILL}`)).store);
  expect(killed).toContainEqual(
    expect.objectContaining({ ffdc: 1, kind: 'counts', rows: [expect.objectContaining({ count: 5 })] }),
  );
  expect(records((await preloaded("fail('a', 5);")).store)).toMatchObject([{ ended: true, rows: [{ count: 5 }] }]);
});

test('the files of killed processes are folded, and their counts add up', async () => {
  const cwd = application();
  for (let run = 0; run < 5; run++) await preloaded(`fail('a', 10); ${KILL}`, cwd);
  const { store } = await preloaded("fail('a', 1);", cwd);
  expect(readdirSync(join(store, 'writers')).filter((name) => name.startsWith('folded_'))).toHaveLength(1);
  expect(await counts(store)).toEqual({ a: 51 });
});

test('a store that is deleted meanwhile comes back with the counts', async () => {
  const code = "fail('a', 3); require('node:fs').rmSync('ffdc', { recursive: true }); fail('a', 3); fail('b', 2);";
  expect(await counts((await preloaded(code)).store)).toEqual({ a: 6, b: 2 });
});
