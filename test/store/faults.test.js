import { chmodSync, copyFileSync, existsSync, mkdirSync, readdirSync, renameSync, rmSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folder, jsonLines, ROOT } from '../support/files.js';
import {
  cli,
  counts,
  entries,
  script,
  scriptArguments,
  service,
  start,
  startScript,
  until,
} from '../support/processes.js';
import { untilCaptured, warningsOf } from './faults.js';

const isRoot = process.getuid?.() === 0;

describe.each([
  ['a directory', 'ffdc/'],
  ['an appended file', 'ffdc.jsonl'],
])('with %s', (_, name) => {
  test('without permission, incidents and the last counts go to standard error', async () => {
    const root = folder();
    chmodSync(root, 0o555);
    onTestFinished(() => chmodSync(root, 0o700));
    const code = `${isRoot ? "process.setuid('nobody');" : ''} for (let i = 0; i < 50; i++) ffdc.log(new Error('x'), null, 'S', 'p'); console.log('alive');`;
    const result = await script(code, { FFDC_LOG: join(root, name) });
    expect(result).toMatchObject({ status: 0, out: 'alive\n' });
    expect(warningsOf(result)).toEqual([expect.stringContaining('EACCES')]);
    expect(await entries(join(folder({ log: result.err }), 'log'))).toMatchObject([
      { count: 50, incidents: [expect.any(String)] },
    ]);
  });

  test('with no file descriptors left, the key is captured once there are some', async () => {
    const store = join(folder(), name);
    const code = `const fds = [];
      try { for (;;) fds.push(fs.openSync('/dev/null')); } catch {}
      const log = () => ffdc.log(new Error('x'), null, 'S', 'p');
      log();
      for (const fd of fds) fs.closeSync(fd);
      while (ffdc.summary()[0].incidents.length === 0) log();
      console.log(ffdc.summary()[0].count);`;
    const result = await start(
      'sh',
      ['-c', 'ulimit -n 64; exec "$@"', 'sh', process.execPath, ...scriptArguments(code)],
      { cwd: ROOT, env: { FFDC_LOG: store } },
    ).done;
    expect(warningsOf(result)).toEqual([expect.stringContaining('EMFILE')]);
    expect(jsonLines(result.err)).toMatchObject([{ kind: 'incident' }]);
    expect(await entries(store)).toMatchObject([{ count: Number(result.out), incidents: [expect.any(String)] }]);
  });

  test('a deleted store comes back, with its counts and a fresh incident', async () => {
    const parent = join(folder(), 'logs');
    const store = join(parent, name);
    const app = await service({ FFDC_LOG: store });
    await app.call("fail('a', 5); fail('b', 2); ffdc.flush();");
    rmSync(parent, { recursive: true });
    await untilCaptured(app, store, 'a');
    expect(await counts(store)).toEqual({ a: await app.call('return ffdc.summary()[0].count'), b: 2 });
    expect((await cli(['unblock', '--all', '-s', store])).out).toContain('1 running process');
    expect(warningsOf(await app.end())).toHaveLength(name.endsWith('/') ? 1 : 0);
  });

  test('a chdir after the start moves nothing', async () => {
    const [first, second] = [folder(), folder()];
    const log = "ffdc.log(new Error('x'), null, 'S', 'p');";
    await script(
      `process.chdir('${first}'); ffdc.configure({ log: './${name}' }); process.chdir('${second}'); ${log} ${log}`,
    );
    expect([await counts(join(first, name)), readdirSync(second)]).toEqual([{ p: 2 }, []]);
  });

  test('a clock that jumps either way stops neither counts nor requests', async () => {
    const store = join(folder(), name);
    const app = await service({ FFDC_LOG: store });
    await app.call("globalThis.now = Date.now; fail('p')");
    for (const [index, years] of [5, -5].entries()) {
      await app.call(`Date.now = () => now() + ${years} * 3.2e10; fail('p', 2)`);
      await until(async () => expect(await counts(store)).toEqual({ p: 3 * index + 3 }));
      expect((await cli(['unblock', '--all', '-s', store])).status).toBe(0);
      await app.call("fail('p')");
    }
    const [{ firstSeen, lastSeen, incidents }] = await entries(store);
    expect([firstSeen < lastSeen, incidents.length, app.err]).toEqual([true, 3, '']);
  });
});

test.each([
  ['renames', renameSync],
  ['copies and truncates', (from, to) => [copyFileSync(from, to), truncateSync(from)]],
])('when logrotate %s, the new file is whole in itself and the two add up exactly', async (_, rotate) => {
  const store = join(folder(), 'ffdc.jsonl');
  const app = await service({ FFDC_LOG: store });
  await app.call("fail('old', 5); fail('quiet', 2); ffdc.flush();");
  rotate(store, `${store}.1`);
  await app.call("fail('new')");
  await untilCaptured(app, store, 'old');
  const expected = { old: await app.call('return ffdc.summary()[0].count'), quiet: 2, new: 1 };
  expect([await counts(store), await counts(store, `${store}.1`), app.err]).toEqual([expected, expected, '']);
});

test('a store whose path is blocked by a file works once it is not', async () => {
  const root = folder({ logs: '' });
  const app = await service({ FFDC_LOG: `${root}/logs/ffdc/` });
  await app.call("fail('p')");
  expect(existsSync(`${root}/logs/ffdc`)).toBe(false);
  rmSync(`${root}/logs`);
  mkdirSync(`${root}/logs`);
  await untilCaptured(app, `${root}/logs/ffdc`, 'p');
  expect(warningsOf(app)).toHaveLength(1);
});

test.each(['stdout', 'stderr'])('a closed %s harms nothing', async (stream) => {
  const app = await service({ FFDC_LOG: stream });
  app.child[stream].destroy();
  await app.call('for (let i = 0; i < 20; i++) fail(i, 3); ffdc.flush();');
  expect(await app.call('return ffdc.summary().length')).toBe(20);
  const result = await app.end();
  expect([result.status, warningsOf(result).length]).toEqual([0, stream === 'stdout' ? 1 : 0]);
});

test("a full pipe does not stop the application, and loses no record among the application's own lines", async () => {
  const code = `for (let i = 0; i < 30; i++) ffdc.log(new Error('x'), null, 'S', i, 'y'.repeat(50_000));
    console.log('own line');
    process.send('still running');
    process.once('message', () => process.disconnect());`;
  const app = startScript(code, { FFDC_LOG: 'stdout' }, { ipc: true });
  app.child.stdout.pause();
  await new Promise((resolve) => app.child.once('message', resolve));
  app.child.stdout.resume();
  app.child.send('end');
  const { status, out } = await app.done;
  expect([status, out.includes('own line\n')]).toEqual([0, true]);
  const read = JSON.parse((await cli(['summary', '-', '--json'], { input: out })).out).entries;
  expect(read.map(({ incidents }) => incidents.length)).toEqual(Array(30).fill(1));
});
