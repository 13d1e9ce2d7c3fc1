import { expect, test } from 'vitest';
import { application, folder, jsonLines } from '../support/files.js';
import { cli, entries, node, shown, start, startCli, until } from '../support/processes.js';

const AUTO = ['--import', 'ffdc/auto'];
const LOG_LIST =
  "ffdc.log(new Error('acct-12345'), null, 'Orders', 'list', { rows: [1, 2, 3, 4, 5, 6, 7], iban: 'DE89' });";
const declaring = (options, code = LOG_LIST) =>
  application({
    'package.json': { name: 'shop', version: '1.2.0', type: 'module', ffdc: { options } },
    'main.js': `import { ffdc } from 'ffdc';\n${code}`,
  });
const writers = async (cwd, ...args) => JSON.parse((await cli(['status', '--json', ...args], { cwd })).out).writers;

test.each([
  ['--import', 'ffdc/auto', 5],
  ['--require', 'ffdc/auto', 5],
  ['--import', 'ffdc/register', undefined],
])('%s %s reads the options in package.json, over its own defaults', async (flag, preload, items) => {
  const cwd = declaring({ log: 'failures/', mode: '0640', redact: { names: ['/^iban$/'], patterns: ['acct-\\d+'] } });
  expect(await node([flag, preload, `${cwd}/main.js`], { cwd })).toMatchObject({ err: '' });
  const [{ message, variant, context }] = await shown(`${cwd}/failures`, 'list');
  expect([message.includes('12345'), context[0].fields.iban.type]).toEqual([false, 'redacted']);
  expect([context[0].fields.rows.items?.length, variant !== undefined]).toEqual([items, items !== undefined]);
});

test('configure overrides the environment, which overrides package.json', async () => {
  const cwd = declaring(
    { log: 'declared/', nestedItems: 2 },
    `${LOG_LIST} ffdc.configure({ log: 'stdout', nestedItems: 3 }); ffdc.unblockAll(); ${LOG_LIST}`,
  );
  const { out } = await node([...AUTO, 'main.js'], { cwd, env: { FFDC_LOG: 'variable/' } });
  const [[first], [second]] = [await shown(`${cwd}/variable`, 'list'), jsonLines(out)];
  expect([first, second].map(({ context }) => context[0].fields.rows.items.length)).toEqual([2, 3]);
});

test('a wrong option is named, and costs only itself', async () => {
  const cwd = declaring({ nestedItems: 'many', dept: 2, redact: { names: ['iban'] } });
  const { status, err } = await node([...AUTO, 'main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect([status, err]).toEqual([
    0,
    expect.stringMatching(/package.json: option "nestedItems" must be.*\n.*no option "dept"/),
  ]);
  const [{ fields }] = (await shown(`${cwd}/ffdc`, 'list'))[0].context;
  expect([fields.rows.items.length, fields.iban.type]).toEqual([5, 'redacted']);
});

test('a wrong watcher is named with the right ones: ffdc run refuses, and a preload goes on', async () => {
  const cwd = declaring({}, "console.log('ran');");
  const named = expect.stringMatching(
    /"local".*frameworks, loggers, console, locals, catches, hangs, calls, stalls, deaths/,
  );
  const run = (...flags) => cli(['run', ...flags, '--', process.execPath, 'main.js'], { cwd });
  expect(await run('--auto', '--without', 'STALLS,local')).toMatchObject({ status: 2, out: '', err: named });
  expect(await run('--without', 'locals')).toMatchObject({ status: 2, err: expect.stringContaining('Add --auto') });
  expect(await node([...AUTO, 'main.js'], { cwd, env: { FFDC_WITHOUT: 'local' } })).toMatchObject({
    status: 0,
    out: 'ran\n',
    err: named,
  });
});

test.each(['ffdc/', 'app.jsonl'])(
  'status shows a healthy process that writes to %s, while it runs and after',
  async (log) => {
    const cwd = declaring({}, 'setInterval(() => {}, 1000);');
    const app = start(process.execPath, [...AUTO, 'main.js'], {
      cwd,
      env: { FFDC_LOG: log, FFDC_WITHOUT: 'Locals, stalls' },
    });
    const { pid } = app.child;
    await until(async () =>
      expect(await writers(cwd, log)).toMatchObject([{ pid, appVersion: '1.2.0', running: true, auto: true }]),
    );
    const [{ watching, left }] = await writers(cwd, log);
    expect([watching.includes('console'), watching.includes('locals')]).toEqual([true, false]);
    expect(left).toEqual(log === 'ffdc/' ? [] : [{ what: 'deaths', reason: 'needs a directory store, or ffdc run' }]);
    expect((await cli(['status', log], { cwd, terminal: [80] })).out).toMatch(
      new RegExp(`${pid} +shop 1.2.0 +running .*\n +watches `),
    );
    await app.stop('SIGKILL');
    expect([await writers(cwd, log), await entries(`${cwd}/${log}`)]).toMatchObject([[{ pid, running: false }], []]);
  },
);

test('status has one row for the threads of a process, and tells one without --auto', async () => {
  const cwd = declaring(
    {},
    `import { Worker, isMainThread } from 'node:worker_threads'; ${LOG_LIST}
    if (isMainThread) new Worker(new URL(import.meta.url));`,
  );
  await node(['main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect(await writers(cwd)).toMatchObject([{ running: false, auto: false, watching: [] }]);
});

test('a healthy process under auto prints nothing to a stream', async () => {
  expect(await node([...AUTO, 'main.js'], { cwd: declaring({}, 'setTimeout(() => {}, 1);') })).toMatchObject({
    status: 0,
    out: '',
    err: '',
  });
});

test('an empty store tells a person at a terminal about --auto, and no pipe', async () => {
  const store = folder();
  expect((await startCli([store], { terminal: [80] }).done).out).toContain('ffdc run --auto');
  expect((await cli([store])).out).toBe(`No failures are recorded in ${store}.\n`);
  expect((await cli(['status', store])).out).toContain('No process is known');
});
