import { expect, onTestFinished, test } from 'vitest';
import { until } from '../../support/processes.js';
import { plain } from '../../support/services.js';
import { startPostgres } from './databases.js';
import { expectEntries, serveApp } from './running.js';

test('requests that wait for a PostgreSQL pool that has run dry', async () => {
  const database = await startPostgres();
  onTestFinished(database.stop);
  const app = await serveApp('billing', { options: { hangMs: 3000 }, env: database.env });
  expect(await app.statuses('/refunds/7', '/refunds/1', '/refunds/2')).toEqual([200, 404, 404]);
  for (let count = 0; count < 16; count++) app.ask('/refunds/7').catch(() => {});
  await until(() => expectEntries(app, [/^GET \/refunds\/:id:handler:RequestHung$/, 16]));
  const incident = await app.incident('RequestHung');
  expect(incident.message).toBe('No answer had begun after 3 s. A pg pool has 16 waiting for a connection');
  expect(plain(incident.context)).toMatchObject([{ url: '/refunds/7' }, { max: 2, total: 2, idle: 0, waiting: 16 }]);
  expect(plain(incident.breadcrumbs)).toMatchObject([{ message: 'log: refunding 7' }]);
  expect(JSON.stringify(incident)).not.toContain('hunter2');
});
