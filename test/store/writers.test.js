import { appendFileSync, cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { createFfdc } from 'ffdc';
import { describe, expect, test } from 'vitest';
import { application, contents, folder, incidentFiles, jsonLines, read, write } from '../support/files.js';
import { cli, counts, entries, node, script, service, startScript, until } from '../support/processes.js';

const REPEATS = "for (let i = 0; i < 1000; i++) ffdc.log(new Error('x'), null, 'S', 'p', 'y'.repeat(60_000));";

describe.each([
  ['a directory', 'ffdc/'],
  ['an appended file', 'ffdc.jsonl'],
])('with %s', (_, name) => {
  test.each([
    [
      'cluster workers',
      "import cluster from 'node:cluster'; if (cluster.isPrimary) for (let i = 0; i < 8; i++) cluster.fork(); else { WORK process.exit(); }",
    ],
    [
      'worker threads',
      "import { isMainThread, Worker } from 'node:worker_threads'; if (isMainThread) for (let i = 0; i < 8; i++) new Worker(import.meta.filename); else { WORK }",
    ],
  ])('eight %s count 8,000', async (_, program) => {
    const cwd = application({ 'main.js': `import { ffdc } from 'ffdc'; ${program.replace('WORK', REPEATS)}` });
    expect(await node(['main.js'], { cwd, env: { FFDC_LOG: name } })).toMatchObject({ status: 0, err: '' });
    const [entry] = await entries(join(cwd, name));
    expect([entry.count, entry.incidents.length]).toEqual([8000, 8]);
    if (name.endsWith('/')) expect(read(cwd, name, 'summary.txt')).toContain('8,000 occurrences');
  });

  test('process.exit keeps its status and the counts, those of later exit listeners too', async () => {
    const store = join(folder(), name);
    const log = (probe) => `ffdc.log(new Error('x'), null, 'S', '${probe}');`;
    const code = `${log('p')} ${log('p')} process.on('exit', () => { ${log('late')} ${log('late')} }); process.exit(1);`;
    expect((await script(code, { FFDC_LOG: store })).status).toBe(1);
    await script(`process.on('exit', () => { ${log('only')} ${log('only')} });`, { FFDC_LOG: store });
    expect((await entries(store)).map(({ probeId, count, incidents }) => [probeId, count, incidents.length])).toEqual([
      ['late', 2, 1],
      ['only', 2, 1],
      ['p', 2, 1],
    ]);
  });

  test('a storm in an exit listener is counted in full', async () => {
    const store = join(folder(), name);
    await script(
      "const log = () => ffdc.log('x', null, 'S', 'p'); log(); process.on('exit', () => Array.from({ length: 500 }, log));",
      { FFDC_LOG: store },
    );
    expect(await counts(store)).toEqual({ p: 501 });
  });

  test('after SIGKILL, every incident whose call returned is there', async () => {
    const store = join(folder(), name);
    const returned = [];
    for (const [round, after] of [1, 30, 120].entries()) {
      const app = startScript(
        `for (let i = 0; ; i++) { ffdc.log(new Error('x'), null, 'S', '${round}-' + i); fs.writeSync(1, '${round}-' + i + ' '); }`,
        { FFDC_LOG: store },
      );
      await until(() => expect(app.out.split(' ').length).toBeGreaterThan(after));
      returned.push(...(await app.stop('SIGKILL')).out.trim().split(' '));
    }
    const { status, out } = await cli(['summary', store, '--json']);
    const stored = JSON.parse(out).entries.filter(({ count, incidents }) => count === 1 && incidents.length === 1);
    expect(status).toBe(0);
    expect(stored.map(({ probeId }) => probeId)).toEqual(expect.arrayContaining(returned));
  });

  test('a loop that never yields publishes its counts and applies a request', async () => {
    const store = join(folder(), name);
    startScript("const error = new Error('x'); for (;;) ffdc.log(error, null, 'S', 'p');", { FFDC_LOG: store });
    await until(async () => expect((await counts(store)).p).toBeGreaterThan(1));
    await cli(['unblock', 'S:p', '-s', store, '--no-wait']);
    await until(async () => expect((await entries(store))[0].incidents).toHaveLength(2));
  });
});

test("a torn last line does not swallow the next writer's record", async () => {
  const store = join(folder(), 'ffdc.jsonl');
  const log = (probe) => script(`ffdc.log(new Error('x'), null, 'S', '${probe}')`, { FFDC_LOG: store });
  await log('before');
  const lines = read(store).split('\n').length;
  appendFileSync(store, read(store).slice(0, 150));
  await log('after');
  const { out, err } = await cli(['summary', store, '--json']);
  expect(JSON.parse(out).entries.map(({ incidents }) => incidents.length)).toEqual([1, 1]);
  expect(err).toMatch(new RegExp(`^ffdc: warning: ${store}:${lines}: damaged record[^\n]*\n$`));
});

test('an appended file gets only changed rows, and for a key that keeps repeating ever fewer', async () => {
  const store = join(folder(), 'ffdc.jsonl');
  // Ten minutes pass on the clocks that the library reads.
  await script(
    `const [start, error] = [Date.now(), new Error('x')];
    let elapsed = 0;
    Date.now = () => start + elapsed;
    process.uptime = () => 1 + elapsed / 1000;
    ffdc.log(error, null, 'S', 'once');
    for (; elapsed < 600_000; elapsed += 10) ffdc.log(error, null, 'S', 'storm');`,
    { FFDC_LOG: store },
  );
  const rows = jsonLines(read(store)).flatMap((record) => record.rows ?? []);
  const storm = rows.filter(({ probeId }) => probeId === 'storm').map(({ count }) => count);
  expect(rows.length - storm.length).toBe(1);
  expect(storm[0]).toBeLessThanOrEqual(100);
  expect(Math.round((storm.at(-2) - storm.at(-3)) / 1000)).toBe(6);
  expect(storm.length).toBeLessThan(22);
  expect(await counts(store)).toEqual({ once: 1, storm: 60_000 });
});

test('counts come with hourly buckets for the last day', async () => {
  const store = `${folder()}/`;
  await script(
    `const log = (time, times) => { Date.now = () => Date.parse(time); for (let i = 0; i < times; i++) ffdc.log(new Error('x'), null, 'S', 'p'); };
    log('2026-03-01T10:00:00Z', 7); log('2026-03-05T09:59:59Z', 2); log('2026-03-05T10:00:00Z', 3);`,
    { FFDC_LOG: store },
  );
  const [{ count, hours }] = JSON.parse(read(store, 'writers', readdirSync(join(store, 'writers'))[0])).rows;
  expect({ count, hours }).toEqual({ count: 12, hours: { '2026-03-05T09:00Z': 2, '2026-03-05T10:00Z': 3 } });
});

describe('folding', () => {
  const restart = (store, times) => {
    for (let run = 0; run < times; run++) {
      const ffdc = createFfdc({ log: store, sourceLines: 0, app: { version: `1.${run % 2}` } });
      for (let i = 0; i < 3; i++) ffdc.log(new Error('x'), null, 'S', 'p');
      ffdc.close();
    }
  };

  test('a crash loop of 1,000 restarts leaves a small store with an exact count', { tags: 'slow' }, async () => {
    const store = `${folder()}/`;
    restart(store, 1);
    const [first] = incidentFiles(store);
    restart(store, 999);
    const [entry] = await entries(store);
    expect(entry).toMatchObject({ count: 3000, appVersions: { '1.0': 1503, 1.1: 1497 } });
    expect(Object.values(entry.hours).reduce((a, b) => a + b)).toBe(3000);
    expect([incidentFiles(store).length, incidentFiles(store)[0]]).toEqual([10, first]);
    expect(readdirSync(join(store, 'writers')).length).toBeLessThanOrEqual(9);
    expect(Object.values(contents(store)).join('').length).toBeLessThan(100_000);
  });

  test('an interrupted fold, and a copy from before it, add nothing', async () => {
    const [store, copy] = [`${folder()}/`, folder()];
    restart(store, 7);
    cpSync(store, copy, { recursive: true });
    restart(store, 3);
    expect(readdirSync(join(store, 'writers')).filter((name) => name.startsWith('folded_'))).toHaveLength(1);
    expect(await counts(store, copy)).toEqual({ p: 30 });
    // As if the fold had stopped before deleting its inputs.
    for (const name of readdirSync(join(copy, 'writers')))
      write(store, { [`writers/claimed_${name}`]: read(copy, 'writers', name) });
    expect(await counts(store)).toEqual({ p: 30 });
    restart(store, 1);
    expect(readdirSync(join(store, 'writers')).filter((name) => name.startsWith('claimed_'))).toEqual([]);
    expect(await counts(store)).toEqual({ p: 33 });
  });

  test('processes that fold at once lose nothing, and a reader meanwhile never sees the count fall', {
    tags: 'slow',
  }, async () => {
    const store = `${folder()}/`;
    const running = await service({ FFDC_LOG: store });
    await running.call("fail('live', 2)");
    const code = `for (let run = 0; run < 60; run++) { const own = createFfdc(); for (let i = 0; i < 2; i++) own.log(new Error('x'), null, 'S', 'p'); own.close(); }`;
    let isDone = false;
    const all = Promise.all(Array.from({ length: 4 }, () => script(code, { FFDC_LOG: store }))).finally(
      () => (isDone = true),
    );
    const seen = [];
    while (!isDone) seen.push((await counts(store)).p ?? 0);
    expect((await all).map(({ err }) => err)).toEqual(['', '', '', '']);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(await counts(store)).toEqual({ p: 480, live: 2 });
    expect((await cli(['unblock', 'live', '-s', store])).out).toContain('1 running process');
  });

  test('writers that were killed are folded too, with what only their incidents prove', async () => {
    const store = `${folder()}/`;
    const code =
      "ffdc.configure({ retention: { incidentsPerKey: 2 } }); for (const probe of 'ab') ffdc.log(new Error('x'), null, 'S', probe); process.kill(process.pid, 'SIGKILL');";
    for (let run = 0; run < 10; run++) await script(code, { FFDC_LOG: store });
    expect(await counts(store)).toEqual({ a: 10, b: 10 });
    expect(readdirSync(join(store, 'writers')).length).toBeLessThan(10);
  });
});
