import { beforeAll, describe, expect, test } from 'vitest';
import { shown } from '../../support/processes.js';
import { startPostgres, startRedis } from './databases.js';
import { expectEntries, runApp } from './running.js';

describe.for([
  ['bullmq', startRedis],
  ['pg-boss', startPostgres],
])('%s', ([name, startDatabase]) => {
  let database;
  beforeAll(async () => {
    database = await startDatabase();
    return database.stop;
  });

  test('a job that fails is an entry, with the job among the variables', async () => {
    const run = await runApp(name, ['total', 'ok', 'total'], database.env);
    expect((run.out + run.err).match(/^total failed/gm)).toHaveLength(2);
    await expectEntries(run, [/shop\.js.*:TypeError$/, 2]);
    const [{ error }] = await shown(run.store, 'TypeError');
    const handler = error.frames.find((frame) => frame.function?.includes('handle'));
    expect(JSON.stringify(handler.locals)).toMatch(/"job".*A-17/);
  });

  test('a job that succeeds when it is retried is none', async () => {
    const run = await runApp(name, ['flaky', 'ok'], database.env);
    expect(run.out).toContain('flaky completed');
    await expectEntries(run);
  });
});
