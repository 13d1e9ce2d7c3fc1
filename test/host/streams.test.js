import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { application, jsonLines, read } from '../support/files.js';
import { start, until } from '../support/processes.js';

const FLOOD = `import { writeSync } from 'node:fs';
  import { ffdc } from 'ffdc';
  for (let probe = 0; probe < 300; probe++) ffdc.log(new Error('x'), null, 'S', probe, 'a long text '.repeat(200));
  writeSync(1, 'returned\\n');`;

describe.each([
  ['a socket', '"$0" main.js'],
  ['a pipe', 'exec 3>&1; "$0" main.js 2>&1 >&3 | sleep 1000'],
])('with %s that nobody reads as standard error, log returns', (_, command) => {
  test.each([
    ['after a child has made it block', "await import('./flood.js');"],
    ['in a worker thread', "new Worker('./flood.js');"],
  ])('%s', async (_, code) => {
    const cwd = application({
      'flood.js': FLOOD,
      'main.js': `import { spawnSync } from 'node:child_process';
        import { Worker } from 'node:worker_threads';
        console.error('started');
        spawnSync('true', { stdio: 'inherit' });
        ${code}`,
    });
    const app = start('sh', ['-c', command, process.execPath], { cwd, env: { FFDC_LOG: 'stderr' }, detached: true });
    app.child.stderr.pause();
    await until(() => expect(app.out).toBe('returned\n'));
  });
});

const hasTerminals = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes('util-linux');

test.skipIf(!hasTerminals).each(['ffdc/', 'stderr'])('SIGTERM gives a raw terminal back, with %s', async (log) => {
  const cwd = application({
    'main.js': `import { ffdc } from 'ffdc';
      for (let i = 0; i < 3; i++) ffdc.log(new Error('x'), null, 'S', 'p');
      process.stdin.setRawMode(true).resume();
      setImmediate(() => process.kill(process.pid, 'SIGTERM'));`,
  });
  const command = `stty -g >before; "$NODE" --import ffdc/register main.js 2>err; echo $? >status; stty -g >after`;
  const env = { FFDC_LOG: log, NODE: process.execPath, SHELL: '/bin/sh' };
  await start('script', ['-qc', command, '/dev/null'], { cwd, env, input: null }).done;
  expect([read(cwd, 'status'), read(cwd, 'after')]).toEqual(['143\n', read(cwd, 'before')]);
  if (log === 'stderr') expect(jsonLines(read(cwd, 'err')).at(-1).rows).toMatchObject([{ count: 3 }]);
});
