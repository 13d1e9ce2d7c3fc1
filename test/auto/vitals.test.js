import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { incidentFiles, ROOT, read, write } from '../support/files.js';
import { node, until } from '../support/processes.js';
import { runApp, startApp } from './auto-app.js';

const vitalsIn = (store) => readdirSync(join(store, 'writers/processes')).map((name) => `writers/processes/${name}`);

test('a paused process that a neighbour took for dead takes that back, and its later death is found', async () => {
  const code = `const rows = [];
    function remember(count) { while (count-- > 0) rows.push(new Array(1000).fill(count)); }
    remember(8000);
    process.stdin.on('data', () => remember(5600));`;
  const app = startApp(code, { flags: ['--max-old-space-size=128'], env: { FFDC_WITHOUT: 'locals' }, input: null });
  await until(() => expect(read(app.store, vitalsIn(app.store)[0])).toContain('allocators'));
  app.child.kill('SIGSTOP');

  // This is its file as another container sees it after a long silence, had it been short of memory.
  const [file] = vitalsIn(app.store);
  const lines = read(app.store, file).trim().split('\n');
  const vitals = Object.assign({}, ...lines.map((line) => JSON.parse(line)));
  vitals.writer.task = { scope: 'elsewhere', tid: 1, started: '1' };
  rmSync(join(app.store, file));
  write(app.store, { [file]: { ...vitals, time: new Date(Date.now() - 95_000), heapUsed: vitals.heapLimit } });
  await node(['--import', 'ffdc/auto', '-e', ''], { cwd: app.cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect([vitalsIn(app.store), incidentFiles(app.store).length]).toEqual([[], 1]);

  app.child.kill('SIGCONT');
  await until(() => expect([vitalsIn(app.store).length, incidentFiles(app.store)]).toEqual([1, []]));
  expect(read(app.store, vitalsIn(app.store)[0])).toContain('allocators');
  app.child.stdin.write('grow');
  const heapUsed = () => JSON.parse(read(app.store, vitalsIn(app.store)[0]).split('\n')[0]).heapUsed;
  await until(() => expect(heapUsed()).toBeGreaterThan(0.8 * vitals.heapLimit));
  await app.stop('SIGKILL');
  expect(await app.entries()).toMatchObject([{ key: 'main.js#remember:2:ProcessVanished', count: 1 }]);
});

test('status says when heap sampling has been left to the application', async () => {
  const app = await runApp(`import { Session } from 'node:inspector';
    const session = new Session();
    session.connect();
    session.post('HeapProfiler.startSampling');`);
  expect((await app.writer()).left).toEqual([
    { what: 'deaths: heap sampling', reason: 'a debugger or profiler is on' },
  ]);
});

test("the application's first worker is thread 2, as the docs say", async () => {
  const app = await runApp(`import { Worker } from 'node:worker_threads';
    console.log(new Worker('', { eval: true }).threadId);`);
  expect([app.out, read(ROOT, 'docs/deaths.md')]).toEqual(['2\n', expect.stringContaining('thread 2')]);
});

test.each([
  [16, ['ProcessVanished']],
  [1, []],
])('a heap at 75%% that can take %i MB more from its young generation leaves %j', async (young, exceptions) => {
  const app = startApp('setInterval(() => {}, 1000);', { flags: ['--max-old-space-size=64'] });
  await until(() => expect(read(app.store, vitalsIn(app.store)[0])).toMatch(/"heapYoung":[1-9]/));
  await app.stop('SIGKILL');
  const [file] = vitalsIn(app.store);
  const lines = read(app.store, file).trim().split('\n');
  const heap = { heapUsed: 48 * 2 ** 20, heapLive: 48 * 2 ** 20, heapYoung: young * 2 ** 20 };
  write(app.store, { [file]: Object.assign({}, ...lines.map((line) => JSON.parse(line)), heap) });
  expect((await app.entries()).map(({ exception }) => exception)).toEqual(exceptions);
});
