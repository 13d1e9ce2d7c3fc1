import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { entries, node } from '../support/processes.js';

test.each([
  ['its folder', 'current/src/main.cjs', ['--preserve-symlinks-main']],
  ['its folder, with every module', 'current/src/main.cjs', ['--preserve-symlinks-main', '--preserve-symlinks']],
  ['its script', 'shop.cjs', ['--preserve-symlinks-main']],
])('an application that is started through a link to %s has its usual keys', async (_, main, flags) => {
  const [cwd, links] = [application({ 'src/main.cjs': "throw new RangeError('x');" }), folder()];
  symlinkSync(cwd, join(links, 'current'));
  symlinkSync(join(cwd, 'src/main.cjs'), join(links, 'shop.cjs'));
  await node([...flags, '--require', 'ffdc/register', join(links, main)], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  expect(await entries(join(cwd, 'ffdc'))).toMatchObject([{ key: 'src/main.cjs:1:RangeError' }]);
});
