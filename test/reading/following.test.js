import { appendFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folder, jsonLines, write } from '../support/files.js';
import { cli, script, startCli, startTail, until } from '../support/processes.js';
import { countsOf, hoursAgo, incident, lines, row } from '../support/records.js';
import { preloading } from './preloading.js';

const line = (probe, more) => lines(incident({ probe, ...more }));

const failing = (code) => `Object.assign(new Error('${code}'), { code: '${code}' })`;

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

test('summary --watch stops handling Ctrl-Z when it ends', async () => {
  const env = preloading(`process.on('exit', () => console.error('listeners: ' + process.listenerCount('SIGTSTP')))`);
  const watch = startCli(['summary', '-', '--watch'], { terminal: [80], input: line('a'), env });
  expect(await watch.done).toMatchObject({ status: 0, err: 'listeners: 0\n' });
});

describe.each([
  ['by file events', ''],
  [
    'where there are no file events',
    'fs.watch = () => Object.assign(new (require("node:events"))(), { close() {}, ref() {} })',
  ],
  ['where the system is out of watches', `fs.watch = () => { throw ${failing('ENOSPC')}; }`],
  [
    'where each watch fails later',
    `const { watch } = fs;
    fs.watch = (path) => { const one = watch(path); setImmediate(() => one.emit('error', ${failing('EMFILE')})); return one; }`,
  ],
])('in a folder of many stores, %s', (_, code) => {
  const COUNTS = `writers/${'a'.repeat(16)}.json`;
  const totals = (count) => lines(countsOf([row({ count })]));
  const hosts = () =>
    folder(Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`web-${index}/${COUNTS}`, totals(10)])));

  test('counts that are rewritten in place are seen', async () => {
    const cwd = hosts();
    const watch = startCli(['summary', '.', '--watch'], { cwd, env: preloading(code) });
    await until(() => expect(watch.out).toContain(' 10  1h ago'));
    for (const count of [11, 12]) {
      writeFileSync(join(cwd, 'web-7', COUNTS), totals(count), { flag: 'r+' });
      await until(() => expect(watch.out).toContain(` ${count}  1h ago`));
    }
  });

  test('so are a new store, a new incident, and what a dead process has left', async () => {
    const cwd = hosts();
    const tail = await startTail(['.'], { cwd, env: preloading(code) });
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

describe('by chokidar alone', () => {
  // A rescan whose cost is NaN schedules no other. Each watch is printed, with whether chokidar asked for it.
  const NO_RESCANS = `process.cpuUsage = () => ({});
    const { watch } = fs;
    fs.watch = (path, ...rest) => {
      const watcher = watch(path, ...rest);
      console.error(new Error().stack.includes('chokidar') ? 'chokidar watches' : 'ffdc watches', path);
      return watcher;
    }`;
  const watches = (tail) => tail.err.match(/^\w+ watches .*/gm) ?? [];
  const incidents = (count, store) =>
    Object.fromEntries(Array.from({ length: count }, (_, index) => [`${store}/incident_${index}.json`, line('old')]));

  /** Starts `tail`. Each `shows` makes a change and waits for its incident, three times: at most one is found by a rescan. */
  async function following(cwd, ...stores) {
    const tail = await startTail(stores, { cwd, env: preloading(NO_RESCANS) });
    const expected = [];
    tail.shows = async (change, times = 3) => {
      for (let round = 0; round < times; round++) {
        const probe = String(expected.length);
        expected.push(probe);
        change(line(probe), probe);
        await until(() => expect(tail.probes()).toEqual(expected));
      }
    };
    return tail;
  }

  test('nothing is watched before the first output, and Node.js warns of nothing', async () => {
    const cwd = folder(incidents(1, 'ffdc'));
    const tail = await following(cwd, 'ffdc');
    await until(() => expect(watches(tail)).toHaveLength(1));
    const { status, err } = await tail.stop();
    expect([status, err]).toEqual([0, `ffdc: following ffdc. Ctrl-C stops.\nchokidar watches ${join(cwd, 'ffdc')}\n`]);
  });

  test('what comes between a read and the start of its watch is shown', async () => {
    const cwd = folder(incidents(1, 'hosts/a'));
    const late = `${NO_RESCANS}; const printing = fs.watch;
      fs.watch = (path, ...rest) => {
        if (path.endsWith('late')) fs.writeFileSync(path + '/incident_9.json', ${JSON.stringify(line('between'))});
        return printing(path, ...rest);
      }`;
    const tail = await startTail(['hosts'], { cwd, env: preloading(late) });
    for (const [index, store] of ['a', 'a', 'a', 'late'].entries()) {
      write(cwd, { [`hosts/${store}/incident_new${index}.json`]: line(String(index)) });
      await until(() => expect(tail.probes()).toContain(String(index)));
    }
    await until(() => expect(tail.probes()).toContain('between'));
  });

  test('of a large store only writers/ is watched, and an incident shows without a change there', async () => {
    const cwd = folder({ ...incidents(150, 'ffdc'), [`ffdc/writers/${'a'.repeat(16)}.json`]: countsOf([row()]) });
    const tail = await following(cwd, 'ffdc');
    await tail.shows((text, probe) => write(cwd, { [`ffdc/incident_new${probe}.json`]: text }));
    expect(watches(tail)).toEqual([`chokidar watches ${join(cwd, 'ffdc/writers')}`]);
  });

  test('a store that was named before it existed is found without a rescan', async () => {
    const cwd = folder(incidents(1, 'ffdc'));
    const tail = await following(cwd, 'ffdc', 'not/yet');
    await tail.shows((text, probe) => write(cwd, { [`ffdc/incident_new${probe}.json`]: text }));
    await tail.shows((text, probe) => write(cwd, { [`not/yet/incident_new${probe}.json`]: text }));
  });

  test('a log that is renamed, and made again only later, is found without a rescan', async () => {
    const cwd = folder({ 'a/app.log': line('old'), 'b/app.log': line('old') });
    const tail = await following(cwd, 'a/app.log', 'b/app.log');
    const appendTo = (log) => (text) => appendFileSync(join(cwd, log), text);
    await tail.shows(appendTo('a/app.log'));
    renameSync(join(cwd, 'a/app.log'), join(cwd, 'a/app.log.1'));
    await tail.shows(appendTo('b/app.log'));
    await tail.shows(appendTo('a/app.log'));
  });

  test('the last of hundreds of stores is watched too', { tags: 'slow' }, async () => {
    const cwd = folder(
      Object.assign(...Array.from({ length: 450 }, (_, index) => incidents(1, `hosts/${1000 + index}`))),
    );
    const tail = await following(cwd, 'hosts');
    await until(() => expect(watches(tail)).toHaveLength(451));
    await tail.shows((text, probe) => write(cwd, { [`hosts/1449/incident_new${probe}.json`]: text }));
  });

  test.each([
    ['deleted', (store) => rmSync(store, { recursive: true })],
    ['moved away', (store) => renameSync(store, join(store, '../../old'))],
  ])('a store that is %s and made again is watched again', async (_, remove) => {
    const cwd = folder({ ...incidents(1, 'hosts/a'), ...incidents(1, 'hosts/b') });
    const tail = await following(cwd, 'hosts');
    const addTo = (store) => (text, probe) => write(cwd, { [`hosts/${store}/incident_new${probe}.json`]: text });
    await tail.shows(addTo('a'));
    remove(join(cwd, 'hosts/a'));
    await tail.shows(addTo('b'));
    await tail.shows(addTo('a'));
  });

  test.each([
    ['a log', 'logs/app.log'],
    ['a link to a log', 'links/app.log'],
    ['a folder of links', 'links'],
    ['a link to a folder', 'current'],
  ])('%s is followed through rotation', async (_, store) => {
    const cwd = folder({ 'logs/app.log': line('old'), 'links/.keep': '', next: '' });
    const log = join(cwd, 'logs/app.log');
    symlinkSync(log, join(cwd, 'links/app.log'));
    symlinkSync(join(cwd, 'logs'), join(cwd, 'current'));
    const tail = await following(cwd, store);
    await tail.shows((text) => appendFileSync(log, text));
    renameSync(join(cwd, 'next'), log);
    await tail.shows((text) => appendFileSync(log, text));
  });
});
