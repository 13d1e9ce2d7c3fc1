// `ffdc` and `ffdc/auto` are two bundles, and the worker thread is a third. What one of them knows, the others need.
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { cli, entries, start, until } from '../support/processes.js';

function linked(code, stallMs) {
  const cwd = application({ 'package.json': { name: 'shop', ffdc: { options: { stallMs } } }, 'src/main.cjs': code });
  const link = join(folder(), 'current');
  symlinkSync(cwd, link);
  return { cwd, args: ['--preserve-symlinks-main', join(link, 'src/main.cjs')] };
}

test('a stall of an application that is started through a link has its usual key', async () => {
  const { cwd, args } = linked('setTimeout(function spin() { for (;;); });', 200);
  start(process.execPath, ['--require', 'ffdc/auto', ...args], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  const keys = async () => (await entries(join(cwd, 'ffdc'))).map(({ key }) => key);
  await until(async () => expect(await keys()).toContainEqual(expect.stringMatching(/^src\/main\.cjs#.*spin:1:/)));
});

test('so has its heap exhaustion', async () => {
  const leak = 'function leak() { for (let i = 0; i < 1000; i++) rows.push({ id: Math.random(), tags: [i] }); }';
  const { cwd, args } = linked(`const rows = []; ${leak} setInterval(leak, 1);`, 600_000);
  await cli(['run', '--auto', '--', process.execPath, '--max-old-space-size=64', ...args], { cwd });
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ key: 'src/main.cjs#leak:1:HeapExhausted' }]);
});
