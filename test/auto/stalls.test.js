import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { contents, write } from '../support/files.js';
import { cli, until } from '../support/processes.js';
import { runApp, startApp } from './auto-app.js';

const STALL = 'EventLoopStall';
const IMPORTS = "import fs from 'node:fs'; import { setTimeout as sleep } from 'node:timers/promises';";

/** A statement that starts the watcher's clock. No time passes for the watcher before it, so any `stallMs` will do. */
const START_CLOCK = "process.getBuiltinModule('node:fs').writeFileSync('stuck', '');";

function startStalling(code, { options, ...settings } = {}) {
  const flags = ['--require', join(import.meta.dirname, 'stall-clock.cjs')];
  return startApp(code, { ...settings, flags, options: { stallMs: 100, ...options } });
}

const untilStalled = (app) =>
  until(async () => expect(await app.entries()).toMatchObject([{ exception: STALL, incidents: [{}] }]));

test.each([
  ['a loop', 'while (job.id) job.turns++;'],
  ['a loop that calls other functions', 'while (job.id) { step(job); JSON.stringify(job); }'],
  ['a regular expression', "return /^(a+)+$/.test('a'.repeat(60) + job.id) && job;"],
  ['Atomics.wait', 'return Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0) && job;'],
  ['a loop that catches what it throws', 'while (job.id) try { JSON.parse(job.id); } catch {}'],
])('a thread stuck in %s has its stack and locals written while it is stuck', async (_, body) => {
  const app = startStalling(
    `const step = (one) => { for (let i = 0; i < 20; i++) one.turns += Math.sqrt(i); };
    function work(job) { ${START_CLOCK} ${body} }
    setTimeout(() => work({ id: process.env.JOB, turns: 0 }));`,
    { env: { JOB: 'job-41' } },
  );
  await untilStalled(app);
  expect(await app.stop('SIGKILL')).toMatchObject({ signal: 'SIGKILL', err: '' });
  const [{ key, error }] = await app.incidents(STALL);
  expect(key).toBe(`main.js#work:2:${STALL}`);
  expect(error.frames.find((frame) => frame.function === 'work').locals.job.fields.id).toBe('job-41');
});

test('a stall at the same place is counted, one elsewhere has its own key, and the program goes on', async () => {
  const app = startStalling(
    `${IMPORTS}
    function sort(round) { ${START_CLOCK} while (!fs.existsSync('go-' + round)); }
    function merge(round) { ${START_CLOCK} while (!fs.existsSync('go-' + round)); }
    for (const [round, work] of [sort, sort, merge].entries()) { await sleep(50); work(round); }
    console.log('done');`,
  );
  const counts = async () => (await app.entries()).map(({ key, count }) => `${key} ${count}`).sort();
  const [sort, merge] = [`main.js#sort:2:${STALL}`, `main.js#merge:3:${STALL}`];
  for (const [round, expected] of [[`${sort} 1`], [`${sort} 2`], [`${merge} 1`, `${sort} 2`]].entries()) {
    await until(async () => expect(await counts()).toEqual(expected));
    rmSync(join(app.cwd, 'stuck'));
    write(app.cwd, { [`go-${round}`]: '' });
  }
  expect(await app.done).toMatchObject({ status: 0, out: 'done\n', err: '' });
  expect(await app.incidents('sort')).toHaveLength(1);
});

test.each([
  ["locals: 'next'", { options: { locals: 'next' } }, 'job-41'],
  ['locals left out', { env: { FFDC_WITHOUT: 'locals' } }, undefined],
])('with %s, a script that never yields still has its stall recorded', async (_, settings, id) => {
  const app = startStalling(`function work(id) { ${START_CLOCK} while (id); }\nwork('job-' + 41);`, settings);
  await untilStalled(app);
  await app.stop('SIGKILL');
  const [{ error }] = await app.incidents(STALL);
  expect([error.frames[0].function, error.frames[0].locals?.id]).toEqual(['work', id]);
});

const IN_NATIVE_CALL = `import { execSync } from 'node:child_process';
  function convert(file) { execSync(': >stuck; while [ -d ffdc -a ! -e go ]; do sleep 0.05; done', { stdio: 'ignore' }); return file; }
  setTimeout(() => convert('scan-' + 7), 50);`;

/** The file counts only once it has been renamed from its temporary name. */
const untilNoted = (app) =>
  until(() => {
    const noted = Object.entries(contents(app.store)).filter(([path]) => path.endsWith('.provisional'));
    expect(JSON.stringify(noted)).toContain(STALL);
  });

test('a stall in a native call is recorded once that returns, and marked as late', async () => {
  const app = startStalling(`${IN_NATIVE_CALL} setInterval(() => {}, 1000);`);
  await untilNoted(app);
  rmSync(join(app.cwd, 'stuck'));
  write(app.cwd, { go: '' });
  await untilStalled(app);
  expect(await app.entries()).toMatchObject([{ key: `main.js#convert:2:${STALL}`, count: 1 }]);
  expect(await app.show(STALL)).toMatch(/taken late.*file = "scan-7"/s);
});

test('a process that is killed in a native call still leaves its stall', async () => {
  const app = startStalling(IN_NATIVE_CALL);
  await untilNoted(app);
  await app.stop('SIGKILL');
  write(app.cwd, { go: '' });
  expect(await app.entries()).toMatchObject([{ key: `process:stall:${STALL}`, count: 1 }]);
});

test('by the real clock, a stall is recorded no sooner than stallMs after the start', async () => {
  const started = Date.now();
  const app = startApp('function work() { for (;;); }\nwork();', { options: { stallMs: 500 } });
  const [{ time }] = await until(() => app.incidents(`main.js#work:1:${STALL}`));
  expect(Date.parse(time) - started).toBeGreaterThanOrEqual(500);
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
  const app = startStalling(`require('heavy');\nfunction work() { ${START_CLOCK} for (;;); }\nwork();`, {
    main: 'main.cjs',
    files: {
      'node_modules/heavy/index.js': `const fs = require('node:fs');
        for (let look = 0; look < 3; look++) for (fs.writeFileSync('stuck-once', ''); fs.existsSync('stuck-once'); );`,
    },
  });
  await untilStalled(app);
  await app.stop('SIGKILL');
  expect(await app.entries()).toMatchObject([{ key: `main.cjs#work:2:${STALL}`, count: 1 }]);
});

test('a stall with no code of the application’s on the stack has one stack, and a key of the process', async () => {
  const app = startStalling("import 'busy';", {
    files: { 'node_modules/busy/index.js': `setTimeout(function spin() { ${START_CLOCK} for (;;); });` },
  });
  await untilStalled(app);
  await app.stop('SIGKILL');
  const [{ key, error, callStack }] = await app.incidents(STALL);
  expect([key, error.frames[0].package, callStack]).toEqual([`process:stall:${STALL}`, 'busy', undefined]);
});
