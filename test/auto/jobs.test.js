import { expect, test } from 'vitest';
import { countsIn, plain } from '../support/services.js';
import { runApp } from './auto-app.js';

const library = (name, keywords, code) => ({
  [`node_modules/${name}/package.json`]: { name, keywords, type: 'module', exports: './index.js' },
  [`node_modules/${name}/index.js`]: code,
});

/** Queues that ffdc knows nothing of: one awaits its handler, and one gives its promise two reactions, which hides the caller from V8. */
const FILES = {
  ...library(
    'errands',
    ['redis', 'jobs'],
    `export async function run(handler, more) { try { await handler({ id: 1, data: { order: 7 }, queue: 'q', ...more }); } catch {} }
    export function race(handler) {
      const result = handler([{ id: 1, data: { order: 7 }, expireInSeconds: 9 }]);
      result.then(() => {}, () => {});
      return result.catch(() => {});
    }
    export const boss = { work: (name, handler) => race(handler) };`,
  ),
  ...library('traced', ['tracing'], 'export const traced = (work) => async (job) => await work(job);'),
  ...library(
    'again',
    ['promise', 'retry', 'queue'],
    `export async function again(work) { try { return await work(); } catch { return work(); } }
    export const anew = (work) => new Promise((done) => Promise.race([work()]).then(done, () => done(work())));`,
  ),
};

async function run(code) {
  const main = `import { boss, race, run } from 'errands';
    import { again, anew } from 'again';
    import { traced } from 'traced';
    import { setImmediate as turn } from 'node:timers/promises';
    const total = (order) => order.lines.length;
    let tries = 0;
    async function send(job) { await turn(); if (tries++ % 2 === 0) throw new Error('busy'); }
    async function handle(job) { total(job.data); }
    ${code}`;
  const app = await runApp(main, { files: FILES, env: { FFDC_WITHOUT: 'stalls,deaths' } });
  expect([app.status, app.err]).toEqual([0, '']);
  return Object.assign(app, { counts: await countsIn(app.store) });
}

test.each([
  ['at once', 'run(handle)'],
  ['after an await', 'run(async (job) => { await turn(); total(job.data); })'],
  ['with no async', 'run(({ data }) => total(data))'],
  ['through a function that returns its promise', 'run((job) => handle(job))'],
  ['where its caller is hidden', 'race(async ([job]) => { await turn(); total(job.data); })'],
  ['where only its registration tells', "boss.work('q', async ([{ data }]) => { await turn(); total(data); })"],
  ['inside a package that passes the error on', 'run(traced(handle))'],
  ['at its last attempt', 'run(handle, { attemptsMade: 1, opts: { attempts: 2 } })'],
  ['at its third attempt', 'run(handle, { retryCount: 2, retryLimit: 20 })'],
])('a job that fails %s is counted', async (_, call) => {
  const { counts } = await run(`await Promise.all(Array.from({ length: 50 }, () => ${call}));`);
  expect(counts).toEqual({ 'main.js#total:TypeError': 50 });
});

test('the incident has the job, and the job counts once if it is logged too', async () => {
  const app = await run(`const log = console.error; console._stderr = process.stdout;
    await run(async (job) => { try { await handle(job); } catch (error) { log(error); throw error; } });`);
  expect(app.counts).toEqual({ 'main.js#total:TypeError': 1 });
  const [{ error }] = await app.incidents('TypeError');
  expect(plain(error.frames[1].locals)).toMatchObject({ job: { data: { order: 7 } } });
});

test.each([
  ['catches its error', 'run(async (job) => { try { await handle(job); } catch {} })'],
  [
    'ignores a rejection',
    'run(async (job) => { await handle(job).catch(() => {}); await send(job).catch(() => {}); })',
  ],
  ['returns an ignored rejection', 'run((job) => handle(job).catch(() => {}))'],
  [
    'settles its parts',
    'run((job) => Promise.allSettled([job, job].map(async (part) => { await turn(); total(part); })))',
  ],
  ['retries with a library', 'run((job) => again(() => send(job)))'],
  ['retries with one that hides its callers', 'run(async (job) => { await anew(() => send(job)); })'],
  ['has attempts left', 'run(handle, { attemptsMade: 1, opts: { attempts: 3 } })'],
  ['is postponed', "run(async () => { throw new Error('bullmq:movedToDelayed'); })"],
])('a job that %s is no failure', async (_, call) => {
  expect((await run(`await ${call};`)).counts).toEqual({});
});
