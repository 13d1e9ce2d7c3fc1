// Runs the jobs that its arguments name, and ends. `total` always fails, and `flaky` only at its first attempt.
import { Queue, Worker } from 'bullmq';
import { total } from './shop.js';

const connection = { path: process.env.REDIS_SOCKET };
const queue = new Queue(`orders-${process.pid}`, { connection });
const names = process.argv.slice(2);

async function handle(job) {
  if (job.name === 'flaky' && job.attemptsMade === 0) throw new Error('the carrier is busy');
  return job.name === 'total' ? total(job.data) : 'done';
}

const worker = new Worker(queue.name, handle, { connection });
let left = names.length;
async function finish() {
  if (--left === 0) await Promise.all([worker.close(), queue.close()]);
}
worker.on('completed', (job) => {
  console.log(`${job.name} completed`);
  finish();
});
worker.on('failed', (job, error) => {
  if (job.attemptsMade < job.opts.attempts) return console.log(`${job.name} will be retried`);
  console.error(`${job.name} failed: ${error.message}`);
  finish();
});
for (const name of names) await queue.add(name, { order: 'A-17' }, { attempts: name === 'flaky' ? 2 : 1 });
