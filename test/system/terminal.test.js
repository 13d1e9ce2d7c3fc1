import { expect, test } from 'vitest';
import { application, jsonLines, read } from '../support/files.js';
import { start } from '../support/processes.js';

// The terminal comes from util-linux's `script`.
test.each(['ffdc/', 'stderr'])('SIGTERM gives a raw terminal back, with %s', async (log) => {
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
