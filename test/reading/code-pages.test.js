import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder } from '../support/files.js';
import { CLI, node } from '../support/processes.js';

const LIST_MODULES = "process.on('exit', () => console.error(Object.keys(require.cache).join('\\n')))";

test.each([
  ['cp949', '8c63b0a1c652a2e6a2e7', '똠가힣€®', true],
  ['shift_jis', '93fa967b', '日本', false],
])('%s is read, and iconv-lite is loaded only for CP949', async (encoding, hex, message, isLoaded) => {
  const parts = [Buffer.from('Error: '), Buffer.from(hex, 'hex'), Buffer.from('\n    at f (/app/a.js:1:1)\n')];
  const cwd = folder({ log: Buffer.concat(parts), 'list.cjs': LIST_MODULES });
  const args = ['--require', join(cwd, 'list.cjs'), CLI, 'summary', 'log', '--json', '--encoding', encoding];
  const { out, err } = await node(args, { cwd });
  expect(JSON.parse(out).entries).toMatchObject([{ message }]);
  expect(err.includes('iconv-lite')).toBe(isLoaded);
});
