import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { application, contents, jsonLines } from '../support/files.js';
import { cli, entries, node, shown, start, until } from '../support/processes.js';

const LEAK = `const cache = new Map();
function rememberRows() {
  for (let i = 0; i < 2000; i++) cache.set(cache.size, JSON.parse('{"rows":[1,2,3,4,5,6,7,8]}'));
}`;
const SMALL_HEAP = '--max-old-space-size=64';
const AUTO = ['--import', 'ffdc/auto'];
const env = { FFDC_LOG: 'ffdc/', DB_PASSWORD: 'S3CRET-in-the-environment' };
/** On a busy machine, filling the heap can take longer than the default `stallMs`. */
const MANIFEST = { name: 'shop', version: '1.0.0', type: 'module', ffdc: { options: { stallMs: 600_000 } } };
const killedBy = (signal) => `process.kill(process.pid, '${signal}'); setInterval(() => {}, 1000);`;

async function run(code, command = [process.execPath, SMALL_HEAP, 'main.js'], more = {}) {
  const cwd = application({ 'package.json': MANIFEST, 'main.js': code });
  const result = await cli(['run', '--auto', '--', ...command], { cwd, env: { ...env, ...more } });
  return { ...result, cwd, store: `${cwd}/ffdc` };
}

test.each([
  ['in timers', 'setInterval(rememberRows, 1);'],
  ['in a loop that never yields', 'for (;;) rememberRows();'],
])('heap exhaustion %s names the function that allocates, and stores no environment', async (_, driver) => {
  const { signal, store } = await run(`${LEAK}\n${driver}`);
  expect(signal).toBe('SIGABRT');
  expect(await entries(store)).toMatchObject([
    { key: 'main.js#rememberRows:2:HeapExhausted', count: 1, message: expect.stringContaining('64 MiB') },
  ]);
  expect(JSON.stringify(contents(store))).not.toContain('S3CRET');
  expect(readdirSync(`${store}/writers/processes`)).toEqual([]);
});

test.each([
  ['SIGABRT', 'process.abort();'],
  ['SIGKILL', killedBy('SIGKILL')],
  ['SIGSEGV', killedBy('SIGSEGV')],
])('a death by %s names the signal and the memory last seen', async (signal, code) => {
  const { store, ...result } = await run(code);
  expect(result.signal).toBe(signal);
  const [{ exception, error, process: facts }, ...more] = await shown(store, 'ProcessKilled', '--all');
  expect([exception, error.code, more]).toEqual([`ProcessKilled[${signal}]`, signal, []]);
  expect(facts.memory.rss).toBeGreaterThan(10e6);
});

test('the signal is found behind a shell', async () => {
  const { status, store } = await run(killedBy('SIGKILL'), ['sh', '-c', `"${process.execPath}" main.js; exit $?`]);
  expect([status, await entries(store)]).toMatchObject([137, [{ exception: 'ProcessKilled[SIGKILL]', count: 1 }]]);
});

test.each(['', 'process.exit(137);', killedBy('SIGTERM'), killedBy('SIGINT'), killedBy('SIGHUP')])(
  'the end of %j is no failure, and leaves nothing behind',
  async (code) => {
    const { store } = await run(code);
    expect([await entries(store), readdirSync(`${store}/writers/processes`)]).toEqual([[], []]);
  },
);

test("a cluster's primary records each worker's death, and a wrapper that passes the signal on adds none", async () => {
  const { store, signal } = await run(`import cluster from 'node:cluster';
    let deaths = 0;
    if (cluster.isWorker) process.kill(process.pid, 'SIGKILL');
    else cluster.on('exit', (_, __, signal) => (++deaths < 3 ? cluster.fork() : process.kill(process.pid, signal))).fork();`);
  expect([signal, await entries(store)]).toMatchObject([
    'SIGKILL',
    [{ exception: 'ProcessKilled[SIGKILL]', count: 3 }],
  ]);
});

test('ffdc run writes a death to a file or a stream too', async () => {
  const [file, stream] = await Promise.all(
    ['app.jsonl', 'stdout'].map((log) => run(killedBy('SIGKILL'), undefined, { FFDC_LOG: log })),
  );
  expect(await entries(`${file.cwd}/app.jsonl`)).toMatchObject([{ exception: 'ProcessKilled[SIGKILL]', count: 1 }]);
  expect(jsonLines(stream.out)).toMatchObject([{ kind: 'incident', exception: 'ProcessKilled[SIGKILL]' }]);
});

test('without a parent, a reader finds the death without writing, and the next start stores it', async () => {
  const cwd = application({ 'main.js': `${LEAK}\nsetInterval(rememberRows, 10);` });
  await node([...AUTO, SMALL_HEAP, 'main.js'], { cwd, env });
  const before = contents(`${cwd}/ffdc`);
  const expected = [{ key: 'main.js#rememberRows:2:ProcessVanished', count: 1 }];
  expect(await entries(`${cwd}/ffdc`)).toMatchObject(expected);
  const [{ uid }] = await shown(`${cwd}/ffdc`, 'Vanished');
  expect(contents(`${cwd}/ffdc`)).toEqual(before);

  await node([...AUTO, '-e', ''], { cwd, env });
  expect(await entries(`${cwd}/ffdc`)).toMatchObject(expected);
  expect(await shown(`${cwd}/ffdc`, 'Vanished', '--all')).toMatchObject([
    { uid, location: expect.stringContaining('incident_') },
  ]);
});

test('without a parent, a process that had memory to spare is taken to have been stopped', async () => {
  const cwd = application({ 'main.js': "console.log('up'); setInterval(() => {}, 1000);" });
  const app = start(process.execPath, [...AUTO, 'main.js'], { cwd, env });
  await until(() => expect(app.out).toBe('up\n'));
  await app.stop('SIGKILL');
  expect(await entries(`${cwd}/ffdc`)).toEqual([]);
});

test('--without deaths records none', async () => {
  const { store } = await run(killedBy('SIGKILL'), undefined, { FFDC_WITHOUT: 'Deaths' });
  expect(await entries(store)).toEqual([]);
});
