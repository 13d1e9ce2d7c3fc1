import { appendFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folder, jsonLines, write } from '../support/files.js';
import { cli, script, startCli, startTail, until } from '../support/processes.js';
import { countsOf, hoursAgo, incident, lines, row } from '../support/records.js';

const line = (probe, more) => lines(incident({ probe, ...more }));

test.each(['ffdc/', 'ffdc.jsonl'])(
  'incidents 3 ms apart in %s are each shown once, also after the store was deleted',
  async (name) => {
    const store = join(folder(), 'not/yet', name);
    const tail = await startTail([store]);
    const log = (probes) =>
      script(
        `for (const probe of '${probes}') { ffdc.log(new Error('x'), null, 'S', probe); await new Promise((r) => setTimeout(r, 3)); }`,
        { FFDC_LOG: store },
      );
    await log('abcde');
    await until(() => expect(tail.probes()).toEqual([...'abcde']));
    rmSync(store, { recursive: true });
    await log('f');
    await until(() => expect(tail.probes()).toEqual([...'abcdef']));
  },
);

test('a record in two parts, then truncation, then renaming: nothing is garbled, lost or repeated', async () => {
  const cwd = folder({ log: line('earlier'), other: '' });
  const store = join(cwd, 'log');
  const tail = await startTail(['log', 'other'], { cwd });
  const bytes = Buffer.from(line('split', { message: '語' }));
  const middle = bytes.indexOf('語') + 1;
  appendFileSync(store, bytes.subarray(0, middle));
  // The stores are read in order, so once this shows the first part has been read too.
  appendFileSync(join(cwd, 'other'), line('marker'));
  await until(() => expect(tail.probes()).toEqual(['marker']));
  appendFileSync(store, bytes.subarray(middle));
  await until(() => expect(tail.records()[1]).toMatchObject({ message: '語' }));

  writeFileSync(store, line('longer', { context: ['x'.repeat(5000)] }));
  await until(() => expect(tail.probes()).toHaveLength(3));
  appendFileSync(store, line('last of the old'));
  renameSync(store, `${store}.1`);
  writeFileSync(store, line('new', { time: hoursAgo(0.5) }) + line('longer'));
  await until(() => expect(tail.probes()).toEqual(['marker', 'split', 'longer', 'last of the old', 'new']));
  expect((await tail.stop()).err).not.toContain('warning');
});

test('standard input is printed as it comes, and tail ends with it', async () => {
  const tail = startCli(['tail', '-', '--json'], { input: null });
  for (const [index, probe] of ['a', 'b'].entries()) {
    tail.child.stdin.write(`noise\n${line(probe)}`);
    await until(() => expect(jsonLines(tail.out)).toHaveLength(index + 1));
  }
  tail.child.stdin.end();
  expect(await tail.done).toMatchObject({ status: 0, err: '' });
});

test('Ctrl-C ends tail cleanly while standard input is open', async () => {
  const tail = await startTail(['-'], { input: null });
  expect(await tail.stop()).toMatchObject({ status: 0, signal: null });
});

test.each([
  [[], ['3', '4', '5', '6', '7']],
  [
    ['-n', '2'],
    ['6', '7'],
  ],
  [
    ['-n', '2', '--grep', 'even'],
    ['4', '6'],
  ],
  [['--min-count', '9'], ['1']],
  [
    ['--until', '390m'],
    ['0', '1'],
  ],
])('tail %j starts with the earlier incidents %j, a line each', async (flags, expected) => {
  const log = Array.from({ length: 8 }, (_, i) =>
    line(String(i), { time: hoursAgo(8 - i), message: i % 2 ? 'odd\nline' : 'even' }),
  );
  const tail = startCli(['tail', 'log', ...flags], {
    cwd: folder({ log: log.join('') + lines(countsOf([row({ probe: '1', count: 9 })])) }),
    terminal: [100],
  });
  await until(() => expect(tail.err).toContain('following'));
  const { out } = await tail.stop();
  expect(
    out
      .trimEnd()
      .split('\n')
      .map((text) => /Orders\.place:(\d):Error (?:even|odd line)$/.exec(text)[1]),
  ).toEqual(expected);
});

test('--full prints the whole incident', async () => {
  const { out } = await cli(['tail', '-', '--full'], { input: line('a', { context: ['evidence'] }) });
  expect(out).toMatch(/^Error: boom\n[\s\S]*Context\n {2}"evidence"/);
});

test('summary --watch keeps the table live, and gives the screen back', async () => {
  const cwd = folder({ log: lines(countsOf([row({ count: 41 })])) });
  const watch = startCli(['summary', 'log', '--watch'], { cwd, terminal: [80] });
  await until(() => expect(watch.out).toContain('41 occurrences'));
  appendFileSync(join(cwd, 'log'), lines(countsOf([row({ count: 42 })])));
  await until(() => expect(watch.out).toContain('42 occurrences'));
  const { status, out } = await watch.stop();
  expect([status, out.split('\x1b[?1049l')[1]]).toEqual([0, expect.stringContaining('42 occurrences')]);
});

describe.each([
  ['by file events', {}],
  [
    'where there are no file events',
    { NODE_OPTIONS: `--import=data:text/javascript,import%20fs%20from%27node:fs%27;fs.watch=null` },
  ],
])('in a folder of many stores, %s', (_, env) => {
  const COUNTS = `writers/${'a'.repeat(16)}.json`;
  const totals = (count) => lines(countsOf([row({ count })]));
  const hosts = () =>
    folder(Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`web-${index}/${COUNTS}`, totals(10)])));

  test('counts that are rewritten in place are seen', async () => {
    const cwd = hosts();
    const watch = startCli(['summary', '.', '--watch'], { cwd, env });
    await until(() => expect(watch.out).toContain(' 10  1h ago'));
    for (const count of [11, 12]) {
      writeFileSync(join(cwd, 'web-7', COUNTS), totals(count), { flag: 'r+' });
      await until(() => expect(watch.out).toContain(` ${count}  1h ago`));
    }
  });

  test('so are a new store, a new incident, and what a dead process has left', async () => {
    const cwd = hosts();
    const tail = await startTail(['.'], { cwd, env });
    const left = { ffdc: 1, kind: 'provisional', writer: { id: 'b'.repeat(16) }, time: hoursAgo(1) };
    for (const [probe, name, text] of [
      ['a', 'new/logs/ffdc/incident_1.json', line('a')],
      ['b', 'web-3/incident_1.json', line('b')],
      [
        'c',
        `web-4/writers/processes/${'b'.repeat(16)}.provisional`,
        lines({ ...left, incident: incident({ probe: 'c' }) }),
      ],
    ]) {
      write(cwd, { [name]: text });
      await until(() => expect(tail.probes().at(-1)).toBe(probe));
    }
  });
});
