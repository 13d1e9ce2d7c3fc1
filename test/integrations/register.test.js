import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { cli, counts, entries, node, shown, start, startCli, until } from '../support/processes.js';

const env = { FFDC_LOG: 'ffdc/' };

describe.each([
  ['--import', 'main.js'],
  ['--require', 'main.cjs'],
])('node %s ffdc/register', (flag, main) => {
  test.each([
    ['an uncaught exception', 'function boom() { null.x; }\nsetTimeout(boom);', [], 'MAIN#Timeout.boom:1:TypeError'],
    ['a throw at the top', "throw new RangeError('early');", [], 'MAIN:1:RangeError'],
    ['an unhandled rejection', "Promise.reject(new Error('late'));", [], 'MAIN:1:Error'],
    ['a thrown string', "setTimeout(() => { throw 'text'; });", [], 'process:uncaughtException:string'],
    [
      'an exception that the application handles',
      "process.on('uncaughtException', () => console.log('own'));\nnull.x;",
      [],
      'MAIN:2:TypeError',
    ],
    [
      'a rejection that the application handles',
      "process.on('unhandledRejection', () => console.log('own'));\nPromise.reject(new Error('x'));",
      [],
      'MAIN:2:Error',
    ],
    [
      'a rejection after its handler has gone',
      "process.on('unhandledRejection', Date).off('unhandledRejection', Date);\nPromise.reject(new Error('x'));",
      [],
      'MAIN:2:Error',
    ],
    [
      'a rejection that the application throws again',
      "process.on('unhandledRejection', (e) => { throw e; });\nPromise.reject(new Error('x'));",
      [],
      'MAIN:2:Error',
    ],
    ['a rejection that is ignored', "Promise.reject(new Error('x'));", ['--unhandled-rejections=none'], 'MAIN:1:Error'],
    ['a strict rejection', "Promise.reject(new Error('x'));", ['--unhandled-rejections=strict'], 'MAIN:1:Error'],
  ])('captures %s once, and the process prints and exits as without it', async (_, code, flags, key) => {
    const cwd = application({ [main]: code });
    const [plain, registered] = await Promise.all([
      node([...flags, main], { cwd }),
      node([...flags, flag, 'ffdc/register', main], { cwd, env }),
    ]);
    // Preloading anything changes the frames of Node's own loader.
    const printed = (result) => ({ ...result, err: result.err.replace(/^ +at .*node:.*\n/gm, '') });
    expect(printed(registered)).toEqual(printed(plain));
    expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ key: key.replace('MAIN', main), count: 1 }]);
  });

  test('has the declared extensions loaded before the application runs', async () => {
    const cwd = application({
      'package.json': { name: 'shop', type: 'module', ffdc: { extensions: ['./extension.js'] } },
      'extension.js': "export const forwarders = [{ name: 'f', forward: ({ message }) => console.log(message) }];",
      [main]: "throw new Error('at once');",
    });
    expect(await node([flag, 'ffdc/register', main], { cwd, env })).toMatchObject({ status: 1, out: 'at once\n' });
  });
});

describe.each([
  ['SIGTERM', 'ffdc.jsonl'],
  ['SIGINT', 'ffdc.jsonl'],
  ['SIGTERM', 'ffdc/'],
])('on %s the counts reach %s', (signal, store) => {
  test.each([
    ['with no handler', '', { status: null, signal }],
    [
      'with a handler that exits',
      `process.on('${signal}', () => setTimeout(() => process.exit(7), 20));`,
      { status: 7, signal: null },
    ],
    [
      'with a handler put before ours',
      `setImmediate(() => process.prependOnceListener('${signal}', () => setTimeout(() => process.exit(7), 20)));`,
      { status: 7, signal: null },
    ],
    [
      'with one that ends the process if it is the last',
      `process.on('${signal}', function own() { if (process.listenerCount('${signal}') === 1) process.off('${signal}', own).kill(process.pid, '${signal}'); });`,
      { status: null, signal },
    ],
  ])('%s, and the process ends as it would have', async (_, handler, ending) => {
    const code = `import { ffdc } from 'ffdc'; ${handler}
      for (let i = 0; i < 5; i++) ffdc.log(new Error('x'), null, 'S', 'p');
      setInterval(() => {}, 1000);
      setImmediate(() => process.kill(process.pid, '${signal}'));`;
    const cwd = application({ 'main.js': code });
    expect(await node(['--import', 'ffdc/register', 'main.js'], { cwd, env: { FFDC_LOG: store } })).toMatchObject({
      ...ending,
      err: '',
    });
    expect(await counts(join(cwd, store))).toEqual({ p: 5 });
  });
});

test('a signal during the last piece of work still ends the process', async () => {
  const code = "for (const x of 'xx') require('ffdc').ffdc.capture(x); setTimeout(() => process.kill(process.pid), 10)";
  expect((await node(['--require', 'ffdc/register', '-e', code], { cwd: application() })).signal).toBe('SIGTERM');
});

test('a busy process that has had no failure still dies of a signal at once', async () => {
  const app = start(process.execPath, ['--import', 'ffdc/register', '-e', "console.log('busy'); for (;;);"], {
    cwd: application(),
    env,
  });
  await until(() => expect(app.out).toBe('busy\n'));
  expect((await app.stop('SIGTERM')).signal).toBe('SIGTERM');
});

test.each([
  ['ends the process', '', []],
  ['is raised in strict mode', '', ['--unhandled-rejections=strict']],
  ['goes to a handler of uncaught errors', "process.on('uncaughtException', () => {});", []],
])('a rejection with a plain object keeps the object when it %s', async (_, handler, flags) => {
  const cwd = application({
    'main.js': `${handler} Promise.reject({ message: 'over quota', plan: 'gold', password: 'hunter2hunter2' });`,
  });
  await node([...flags, '--import', 'ffdc/register', 'main.js'], { cwd, env });
  const [incident] = await shown(join(cwd, 'ffdc'), 'ERR_UNHANDLED_REJECTION');
  expect(incident.message).toBe('over quota');
  expect(JSON.stringify(incident.error)).toContain('"plan":"gold"');
  expect(JSON.stringify(incident)).not.toContain('hunter2');
});

test.each(['register', 'auto'])("ffdc/%s does nothing in the thread of Node's module loader", async (preload) => {
  const cwd = application({
    'package.json': { name: 'shop', type: 'module', ffdc: { extensions: ['./extension.cjs'] } },
    'extension.cjs': "exports.activate = () => require('node:fs').writeSync(1, 'activated\\n');",
    'main.js': `import { register } from 'node:module';
      import { Worker } from 'node:worker_threads';
      register('data:text/javascript,');
      new Worker('./worker.cjs');`,
    'worker.cjs': '',
  });
  expect((await node(['--require', `ffdc/${preload}`, 'main.js'], { cwd, env })).out).toBe('activated\n'.repeat(2));
});

describe('ffdc run', () => {
  test('takes its default store from package.json', async () => {
    const cwd = application({
      'package.json': { name: 'shop', ffdc: { options: { log: './logs/failures/' } } },
      'main.js': "throw new RangeError('x');",
    });
    await cli(['run', '--', process.execPath, 'main.js'], { cwd });
    expect(await entries(join(cwd, 'logs/failures'))).toMatchObject([{ key: 'main.js:1:RangeError' }]);
    expect(existsSync(join(cwd, 'ffdc'))).toBe(false);
  });

  test('captures in a command and its children into ./ffdc/, and passes on the status', async () => {
    const cwd = application({
      'main.js': `import { spawnSync } from 'node:child_process';
        spawnSync(process.execPath, [import.meta.dirname + '/child.js'], { cwd: '/' });
        console.log(process.argv.slice(2).join(), process.title);
        process.exitCode = 3;`,
      'child.js': "throw new RangeError('in the child');",
    });
    const result = await cli(['run', '--', process.execPath, 'main.js', '-s', '--help'], {
      cwd,
      env: { NODE_OPTIONS: '--title=kept' },
    });
    expect(result).toMatchObject({ status: 3, out: '-s,--help kept\n', err: '' });
    expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ key: 'child.js:1:RangeError' }]);
  });

  test('leaves an empty store after a clean run, which passes the check', async () => {
    const cwd = application();
    expect([(await cli(['run', 'true'], { cwd })).status, (await cli(['summary', '--check'], { cwd })).status]).toEqual(
      [0, 0],
    );
  });

  test.each(['no-such-command', `${process.execPath}/below-a-file`, ''])('ends with 127 for "%s"', async (command) => {
    // A folder on the PATH that this user may not search would make the error EACCES.
    expect(await cli(['run', '--', command], { cwd: application(), env: { PATH: folder() } })).toMatchObject({
      status: 127,
      err: expect.stringContaining('no such command'),
    });
  });

  test.each([
    ['', { status: null, signal: 'SIGTERM' }],
    ["process.on('SIGTERM', () => process.exit(9));", { status: 9, signal: null }],
  ])('passes on a signal, and ends as the command does (%#)', async (handler, ending) => {
    const running = startCli(
      ['run', '--', process.execPath, '-e', `${handler} console.log('up'); setInterval(() => {}, 1000)`],
      { cwd: application() },
    );
    await until(() => expect(running.out).toBe('up\n'));
    expect(await running.stop('SIGTERM')).toMatchObject(ending);
  });
});

test("under PM2's container script, the application is the one that PM2 names", async () => {
  const [daemon, app] = [
    application({ 'pm2/ProcessContainer.js': "throw new Error('x');" }),
    application({ 'package.json': { name: 'named' } }),
  ];
  await node(['--require', 'ffdc/register', 'pm2/ProcessContainer.js'], {
    cwd: daemon,
    env: { ...env, pm2_env: JSON.stringify({ pm_cwd: app, pm_exec_path: join(app, 'server.js') }) },
  });
  expect((await shown(join(app, 'ffdc'), ':'))[0].process.app.name).toBe('named');
});

test('the extensions are loaded in the application, and not in the npm that starts it', async () => {
  const cwd = application({
    'package.json': { name: 'shop', scripts: { start: 'node main.js' }, ffdc: { extensions: ['./extension.js'] } },
    'extension.js': "exports.activate = () => console.log('activated');",
    'main.js': '',
  });
  const env = { npm_config_update_notifier: 'false' };
  expect((await cli(['run', '--', 'npm', 'start'], { cwd, env })).out.match(/activated/g)).toHaveLength(1);
});

test.each(['ffdc/register', 'ffdc/auto'])('%s lets a Node.js that is too old run, and says so', async (preload) => {
  const cwd = application({ 'old.cjs': 'delete process.getBuiltinModule;', 'main.cjs': "console.log('ran');" });
  expect(await node(['--require', './old.cjs', '--require', preload, 'main.cjs'], { cwd, env })).toMatchObject({
    status: 0,
    out: 'ran\n',
    err: expect.stringMatching(/^ffdc: Node.js v\S+ runs without capture, which needs .*20\.19.*\n$/),
  });
});
