import { describe, expect, test } from 'vitest';
import { application } from '../support/files.js';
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
