import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { application, jsonLines, ROOT, read } from '../support/files.js';
import { cli, entries, node } from '../support/processes.js';

test.each(['--import ffdc/auto', '--import=ffdc/register', '-r "ffdc/auto" --title=kept'])(
  'with NODE_OPTIONS=%s, a child in another folder runs and is captured',
  async (options) => {
    const cwd = application({
      'main.js': `import { spawnSync } from 'node:child_process';
        spawnSync(process.execPath, [import.meta.dirname + '/child.js'], { cwd: '/' });`,
      'child.js': "throw new RangeError('in the child');",
    });
    await node(['main.js'], { cwd, env: { NODE_OPTIONS: options, FFDC_LOG: join(cwd, 'ffdc/') } });
    expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ key: 'child.js:1:RangeError' }]);
  },
);

test("with the guide's NODE_OPTIONS, a process and a worker thread start in any folder", async () => {
  const cwd = application({
    'main.js': `import { Worker } from 'node:worker_threads';
      process.chdir('/');
      new Worker(import.meta.dirname + '/worker.js').on('error', () => {});`,
    'worker.js': "throw new RangeError('in the worker');",
  });
  const [, options] = /NODE_OPTIONS, value: (.*) \}/.exec(read(ROOT, 'docs/deployment.md'));
  const env = { NODE_OPTIONS: options.replace('/app', cwd), FFDC_LOG: join(cwd, 'ffdc/') };
  await node([join(cwd, 'main.js')], { cwd: '/', env });
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ message: 'in the worker', count: 1 }]);
});

test('ffdc run makes the store, and writes a death, with the mode in package.json', async () => {
  const cwd = application({
    'package.json': { name: 'shop', ffdc: { options: { log: './logs/ffdc/', mode: '0660' } } },
    'main.js': "process.kill(process.pid, 'SIGKILL');",
  });
  await cli(['run', '--auto', '--', process.execPath, 'main.js'], { cwd });
  const death = readdirSync(join(cwd, 'logs/ffdc')).find((name) => name.startsWith('incident'));
  const modes = ['logs', 'logs/ffdc', `logs/ffdc/${death}`].map((path) => statSync(join(cwd, path)).mode & 0o777);
  expect(modes).toEqual([0o770, 0o770, 0o660]);
});

describe('ffdc run with a store that cannot be made', () => {
  const run = async (store, code, ...flags) => {
    const cwd = application({ file: '', 'main.js': `console.log('up'); ${code}` });
    const result = await cli(['run', ...flags, '-s', store, '--', process.execPath, 'main.js'], { cwd });
    const incidents = jsonLines(result.err).filter(({ kind }) => kind === 'incident');
    return { ...result, warnings: result.err.match(/^.*ENOTDIR.*/gm), keys: incidents.map(({ key }) => key) };
  };

  test('starts the command, warns once, and has incidents go to standard error', async () => {
    expect(await run('file/ffdc/', "throw new RangeError('x');")).toMatchObject({
      status: 1,
      out: 'up\n',
      warnings: [expect.stringContaining('standard error')],
      keys: ['main.js:1:RangeError'],
    });
  });

  test.each(['file/ffdc/', 'file/ffdc.jsonl'])('writes a death there too, for %s', async (store) => {
    expect(await run(store, "process.kill(process.pid, 'SIGKILL');", '--auto')).toMatchObject({
      signal: 'SIGKILL',
      warnings: [expect.any(String)],
      keys: ['process:death:ProcessKilled[SIGKILL]'],
    });
  });
});
