import { appendFileSync, mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { application, folder, jsonLines, read } from '../support/files.js';
import { cli, entries, service, start, startCli, until } from '../support/processes.js';
import { countsOf, lines, row } from '../support/records.js';

const incidentCounts = async (store) =>
  (await entries(store, '--sort', 'source')).map(({ incidents }) => incidents.length);

describe.each([
  ['a directory', 'ffdc/', 'ffdc/control.jsonl'],
  ['an appended file', 'ffdc.jsonl', 'ffdc.jsonl.control'],
])('with %s', (_, name, controlName) => {
  async function running(probes = ['p']) {
    const root = folder();
    const store = join(root, name);
    const another = async () => {
      const app = await service({ FFDC_LOG: store });
      app.failAll = () => app.call(`for (const probe of ${JSON.stringify(probes)}) fail(probe, 3); ffdc.flush();`);
      await app.failAll();
      return app;
    };
    return {
      store,
      control: join(root, controlName),
      app: await another(),
      another,
      unblock: (...args) => cli(['unblock', ...args, '-s', store]),
    };
  }

  test('a request applies once, to one key, in every process that was running', async () => {
    const { store, app, another, unblock } = await running(['one', 'two']);
    const second = await another();
    expect((await unblock('one')).out).toContain('2 running processes applied');
    const apps = [app, second, await another()];
    for (const one of apps) await one.failAll();
    expect(await incidentCounts(store)).toEqual([5, 3]);
    expect((await unblock('two')).out).toContain('3 running processes applied');
    for (const one of apps) await one.failAll();
    expect(await incidentCounts(store)).toEqual([5, 6]);
  });

  test('commands that run at once lose no request, while the file is compacted too', async () => {
    const probes = ['a', 'b', 'c', 'd', 'e', 'f'];
    const { store, control, app } = await running(probes);
    writeFileSync(control, 'junk\n'.repeat(20_000));
    await Promise.all(probes.map((probe) => startCli(['unblock', `:${probe}:`, '--no-wait', '-s', store]).done));
    await until(async () => {
      await app.failAll();
      expect(await incidentCounts(store)).toEqual([2, 2, 2, 2, 2, 2]);
    });
    expect(statSync(control).size).toBeLessThan(2000);
  });

  test('a damaged control file neither unblocks again nor blocks later requests', async () => {
    const { store, control, app, unblock } = await running(['p', 'other']);
    await unblock(':p:');
    await app.failAll();
    const request = read(control);
    writeFileSync(
      control,
      Buffer.concat([
        Buffer.from([0, 255, 254]),
        Buffer.from(`\n${request}${request}{"ffdc":1,"kind":"unblock","all":true}\nnull\n`),
      ]),
    );
    appendFileSync(control, request.slice(0, 30));
    mkdirSync(`${control}.lock`);
    expect((await unblock('other')).status).toBe(0);
    await app.failAll();
    expect(await incidentCounts(store)).toEqual([2, 2]);
  });

  test('it exits 1 if a running process does not answer, and 0 once none runs', async () => {
    const { app, unblock } = await running();
    app.child.kill('SIGSTOP');
    expect(await unblock('--all')).toMatchObject({
      status: 1,
      out: '',
      err: expect.stringMatching(new RegExp(`did not answer[^]*pid ${app.child.pid}`)),
    });
    expect(await unblock('--all', '--no-wait')).toMatchObject({
      status: 0,
      out: 'Asked running processes to unblock all keys.\n',
    });
    await app.stop('SIGKILL');
    expect(await unblock('--all')).toMatchObject({ status: 0, out: expect.stringContaining('No running process') });
  });
});

test.runIf(process.platform === 'linux')('a terminated worker thread is not waited for', async () => {
  const cwd = application({
    'main.js': `import { isMainThread, parentPort, Worker } from 'node:worker_threads';
      import { ffdc } from 'ffdc';
      setInterval(() => {}, 1000);
      if (isMainThread) { const worker = new Worker(import.meta.filename).on('message', () => worker.terminate().then(() => console.log('gone'))); }
      else { ffdc.capture(new Error('x')); parentPort.postMessage(1); }`,
  });
  const app = start(process.execPath, ['main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  await until(() => expect(app.out).toBe('gone\n'));
  expect(await cli(['unblock', '--all'], { cwd })).toMatchObject({
    status: 0,
    out: expect.stringContaining('No running process'),
  });
});

test('a writer on another host is known to run while its publications are recent', async () => {
  const unblock = (time) =>
    cli(['unblock', '--all', '-s', join(folder({ log: lines(countsOf([row()], { ended: false, time })) }), 'log')]);
  const results = await Promise.all([unblock(new Date().toISOString()), unblock('2026-01-01T00:00:00.000Z')]);
  expect(results.map(({ status }) => status)).toEqual([1, 0]);
});

test('a stream has a control file only if FFDC_CONTROL names one', async () => {
  const cwd = folder();
  const env = { FFDC_CONTROL: join(cwd, 'control') };
  const app = await service({ ...env, FFDC_LOG: 'stdout' });
  const captured = () => jsonLines(app.out).filter(({ kind }) => kind === 'incident').length;
  await app.call("fail('p', 2)");
  expect((await cli(['unblock', 'Orders.place:p:Error'], { cwd, env })).out).toContain('1 running process applied');
  await app.call("fail('p', 2)");
  expect((await cli(['unblock', 'Orders', '-s', '-', '--control', 'control'], { cwd, input: app.out })).status).toBe(0);
  await app.call("fail('p', 2)");
  await until(() => expect(captured()).toBe(3));
  expect(await cli(['unblock', 'Orders'], { cwd, env })).toMatchObject({
    status: 2,
    err: expect.stringContaining('whole id'),
  });
  expect(await cli(['unblock', '--all', '-s', '-'], { input: app.out })).toMatchObject({
    status: 1,
    err: expect.stringContaining('Cannot unblock keys in stdin'),
  });
});
