import { execFileSync } from 'node:child_process';
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = join(import.meta.dirname, '../..');
const changedAt = (path) => statSync(join(ROOT, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** Vitest's global setup. The tests use the built package, so it is built unless it is newer than all of its inputs. */
export function setup() {
  const sources = readdirSync(join(ROOT, 'src'), { recursive: true }).map((name) => join('src', name));
  const inputs = ['src', ...sources, 'build.config.js', 'tsconfig.json', 'package.json', 'package-lock.json'];
  // The declarations are written last, so a build that failed has none.
  const builtAt = changedAt('dist/cjs/index.d.ts');
  if (inputs.some((path) => changedAt(path) >= builtAt))
    execFileSync(process.execPath, ['build.config.js'], { cwd: ROOT, stdio: 'inherit' });
}
