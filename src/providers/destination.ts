import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CONTROL_FILE, CONTROL_SUFFIX } from '../record/layout.js';

/** What a value of `FFDC_LOG`, or of the option `log`, means. */
export type Destination =
  { kind: 'stdout' | 'stderr' | 'suppress' } | { kind: 'directory' | 'file'; path: string; controlFile: string };

const WORDS = new Map<string, 'stdout' | 'stderr' | 'suppress'>([
  ['', 'stderr'],
  ['stderr', 'stderr'],
  ['system.err', 'stderr'],
  ['/dev/stderr', 'stderr'],
  ['/dev/fd/2', 'stderr'],
  ['/proc/self/fd/2', 'stderr'],
  ['/dev/fd/1', 'stdout'],
  ['/proc/self/fd/1', 'stdout'],
  ['stdout', 'stdout'],
  ['system.out', 'stdout'],
  ['/dev/stdout', 'stdout'],
  ['suppress', 'suppress'],
  ['/dev/null', 'suppress'],
]);

/** A relative path is taken from `base`. */
export function destinationOf(value: string | undefined, base: string): Destination {
  const word = WORDS.get((value ?? '').trim().toLowerCase());
  if (word || value === undefined) return { kind: word ?? 'stderr' };
  const path = resolve(base, value.replace(/(?<=[^:/\\])[/\\]+$/, ''));
  const kind = existingKind(path) ?? (/[/\\]$/.test(value) ? 'directory' : 'file');
  return { kind, path, controlFile: kind === 'directory' ? join(path, CONTROL_FILE) : path + CONTROL_SUFFIX };
}

function existingKind(path: string): 'directory' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'directory' : 'file';
  } catch {
    return undefined;
  }
}
