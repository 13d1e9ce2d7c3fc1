// Runs the jobs that its arguments name, and ends. `total` always fails, and `flaky` only at its first attempt.
import { setTimeout } from 'node:timers/promises';
import PgBoss from 'pg-boss';
import { total } from './shop.js';

const boss = new PgBoss({ host: process.env.PGHOST, port: 5432, user: 'postgres', schedule: false });
const queue = `orders-${process.pid}`;
await boss.start();
await boss.createQueue(queue);

let isCarrierBusy = true;
async function handle([job]) {
  if (job.data.name === 'flaky' && isCarrierBusy) {
    isCarrierBusy = false;
    throw new Error('the carrier is busy');
  }
  return job.data.name === 'total' ? total(job.data) : 'done';
}

const jobs = [];
for (const name of process.argv.slice(2))
  jobs.push([name, await boss.send(queue, { name, order: 'A-17' }, { retryLimit: name === 'flaky' ? 1 : 0 })]);
await boss.work(queue, { pollingIntervalSeconds: 0.5, includeMetadata: true }, handle);
for (const [name, id] of jobs) {
  const state = async () => (await boss.getJobById(queue, id)).state;
  while (!['completed', 'failed'].includes(await state())) await setTimeout(50);
  console.log(`${name} ${await state()}`);
}
await boss.stop();
