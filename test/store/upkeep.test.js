import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { createFfdc } from 'ffdc';
import { expect, onTestFinished, test } from 'vitest';
import { application, folder, incidentFiles, read, write } from '../support/files.js';
import { counts, node, until } from '../support/processes.js';

function fill(store, keys) {
  const ffdc = createFfdc({ log: `${store}/` });
  for (let probe = 0; probe < keys; probe++) ffdc.log('x', null, 'S', probe);
  ffdc.close();
}

test('a large store is pruned after the capture has returned, and loses no count', { tags: 'slow' }, async () => {
  const store = folder();
  fill(store, 1000);
  const ffdc = createFfdc({ log: `${store}/`, retention: { maxBytes: 1024 * 1024 } });
  onTestFinished(() => ffdc.close());
  ffdc.log('x', null, 'S', 'new');
  expect(incidentFiles(store)).toHaveLength(1001);
  await until(() => expect(read(store, 'summary.txt')).toContain('1,001 keys'));
  expect(incidentFiles(store).length).toBeLessThan(1000);
  expect(Object.keys(await counts(store))).toHaveLength(1001);
});

test('a process without failures leaves the store alone, until writers’ files pile up', async () => {
  const cwd = application();
  const [store, writers] = [join(cwd, 'ffdc'), join(cwd, 'ffdc/writers')];
  const files = () => readdirSync(writers).filter((name) => name.endsWith('.json'));
  const runHealthy = () => node(['--import', 'ffdc/auto', '-e', '0'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  for (let writer = 0; writer < 2; writer++) fill(store, 1);
  const ended = JSON.parse(read(writers, files()[0]));
  const addWriters = (from, to) => {
    for (let index = from; index < to; index++) {
      const id = String(index).padStart(16, '0');
      write(writers, { [`${id}.json`]: { ...ended, writer: { ...ended.writer, id } } });
    }
  };
  rmSync(join(store, 'summary.txt'));
  addWriters(0, 20);
  await runHealthy();
  expect([files().length, existsSync(join(store, 'summary.txt'))]).toEqual([23, false]);
  addWriters(20, 28);
  await runHealthy();
  expect([files().length, existsSync(join(store, 'summary.txt'))]).toEqual([9, false]);
  expect(await counts(store)).toEqual({ 0: 30 });
});
