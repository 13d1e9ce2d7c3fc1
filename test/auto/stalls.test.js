import { expect, test } from 'vitest';
import { contents, write } from '../support/files.js';
import { cli, until } from '../support/processes.js';
import { runApp, startApp } from './auto-app.js';

const options = { stallMs: 300 };
const STALL = 'EventLoopStall';

/** For a program that stays stuck until the test has seen enough, however loaded the machine is. */
const IMPORTS = "import fs from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';";

const untilStalled = (app) =>
  until(async () => expect(await app.entries()).toMatchObject([{ exception: STALL, incidents: [{}] }]));

test.each([
  ['a loop', 'while (job.id) job.turns++;'],
  ['a loop that calls other functions', 'while (job.id) { step(job); JSON.stringify(job); }'],
  ['a regular expression', "return /^(a+)+$/.test('a'.repeat(60) + job.id) && job;"],
  ['Atomics.wait', 'return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0) && job;'],
  ['a loop that catches what it throws', 'while (job.id) try { JSON.parse(job.id); } catch {}'],
])('a thread stuck in %s has its stack and locals written while it is stuck', async (_, body) => {
  const app = startApp(
    `const step = (one) => { for (let i = 0; i < 20; i++) one.turns += Math.sqrt(i); };
    function work(job) { ${body} }
    setTimeout(() => work({ id: process.env.JOB, turns: 0 }));`,
    { options, env: { JOB: 'job-41' } },
  );
  await untilStalled(app);
  expect(await app.stop('SIGKILL')).toMatchObject({ signal: 'SIGKILL', err: '' });
  const [{ key, error }] = await app.incidents(STALL);
  expect(key).toBe(`main.js#work:2:${STALL}`);
  expect(error.frames.find((frame) => frame.function === 'work').locals.job.fields.id).toBe('job-41');
});

test('a stall at the same place is counted, one elsewhere has its own key, and the program goes on', async () => {
  const app = startApp(
    `${IMPORTS}
    function sort(round) { while (!fs.existsSync('go-' + round)); }
    function merge(round) { while (!fs.existsSync('go-' + round)); }
    for (const [round, work] of [sort, sort, merge].entries()) { await sleep(50); work(round); }
    console.log('done');`,
    { options },
  );
  const counts = async () => (await app.entries()).map(({ key, count }) => `${key} ${count}`).sort();
  const [sort, merge] = [`main.js#sort:2:${STALL}`, `main.js#merge:3:${STALL}`];
  for (const [round, expected] of [[`${sort} 1`], [`${sort} 2`], [`${merge} 1`, `${sort} 2`]].entries()) {
    await until(async () => expect(await counts()).toEqual(expected));
    write(app.cwd, { [`go-${round}`]: '' });
  }
  expect(await app.done).toMatchObject({ status: 0, out: 'done\n', err: '' });
  expect(await app.incidents('sort')).toHaveLength(1);
});

test.each([
  ["locals: 'next'", { options: { ...options, locals: 'next' } }, 'job-41'],
  ['locals left out', { options, env: { FFDC_WITHOUT: 'locals' } }, undefined],
])('with %s, a script that never yields still has its stall recorded', async (_, settings, id) => {
  const app = startApp("function work(id) { while (id); }\nwork('job-' + 41);", settings);
  await untilStalled(app);
  await app.stop('SIGKILL');
  const [{ error }] = await app.incidents(STALL);
  expect([error.frames[0].function, error.frames[0].locals?.id]).toEqual(['work', id]);
});

const IN_NATIVE_CALL = `import { execSync } from 'node:child_process';
  function convert(file) { execSync('while [ -d ffdc -a ! -e go ]; do sleep 0.05; done', { stdio: 'ignore' }); return file; }
  setTimeout(() => convert('scan-' + 7), 50);`;
const untilNoted = (app) => until(() => expect(JSON.stringify(contents(app.store))).toContain(STALL));

test('a stall in a native call is recorded once that returns, and marked as late', async () => {
  const app = startApp(`${IN_NATIVE_CALL} setInterval(() => {}, 1000);`, { options });
  await untilNoted(app);
  write(app.cwd, { go: '' });
  await untilStalled(app);
  expect(await app.entries()).toMatchObject([{ key: `main.js#convert:2:${STALL}`, count: 1 }]);
  expect(await app.show(STALL)).toMatch(/taken late.*file = "scan-7"/s);
});

test('a process that is killed in a native call still leaves its stall', async () => {
  const app = startApp(IN_NATIVE_CALL, { options });
  await untilNoted(app);
  await app.stop('SIGKILL');
  write(app.cwd, { go: '' });
  expect(await app.entries()).toMatchObject([{ key: `process:stall:${STALL}`, count: 1 }]);
});

test('a process that is stopped for longer than stallMs raises no alarm', async () => {
  const app = await runApp(
    `${IMPORTS} import { spawn } from 'node:child_process';
    await sleep(500);
    spawn('sh', ['-c', 'kill -STOP $PPID; sleep 3; kill -CONT $PPID']).on('exit', () => sleep(500));`,
    { options: { stallMs: 2000 } },
  );
  expect([app.status, await app.entries()]).toEqual([0, []]);
  expect((await cli(['status'], { cwd: app.cwd })).out).toContain('stalls');
});

test('a module that is slow to load is no stall, and a loop right after it is', async () => {
  const app = startApp("require('heavy');\nfunction work() { for (;;); }\nwork();", {
    main: 'main.cjs',
    options,
    files: { 'node_modules/heavy/index.js': 'for (const end = Date.now() + 2500; Date.now() < end; );' },
  });
  await untilStalled(app);
  await app.stop('SIGKILL');
  expect(await app.entries()).toMatchObject([{ key: `main.cjs#work:2:${STALL}`, count: 1 }]);
});

test('a stall with no code of the application’s on the stack has one stack, and a key of the process', async () => {
  const app = startApp("import 'busy';", {
    options,
    files: { 'node_modules/busy/index.js': 'setTimeout(function spin() { for (;;); });' },
  });
  await untilStalled(app);
  await app.stop('SIGKILL');
  const [{ key, error, callStack }] = await app.incidents(STALL);
  expect([key, error.frames[0].package, callStack]).toEqual([`process:stall:${STALL}`, 'busy', undefined]);
});
