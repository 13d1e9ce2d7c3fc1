import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT, read } from '../../support/files.js';
import { versionsIn } from './checks.js';

test('docs/auto.md gives the oldest and the newest version that is tested of each package', () => {
  const [oldest, usual, newest] = ['oldest', 'frameworks', 'newest'].map((name) =>
    versionsIn(join(import.meta.dirname, '..', name)),
  );
  const tested = Object.keys(oldest).map((name) => [
    name,
    [oldest[name], (newest[name] ?? usual[name]).replace(/\..*/, '.x')],
  ]);
  const rows = read(ROOT, 'docs/auto.md').matchAll(/^\| `(\S+)` \| ([\d.]+) \| (\d+\.x) \|/gm);
  const documented = Array.from(rows, ([, name, ...versions]) => [name, versions]);
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(tested));
});
