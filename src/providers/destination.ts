import { statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CONTROL_FILE, CONTROL_SUFFIX } from '../record/layout.js';
import { adviceOn, expandTypedPath } from './typed-path.js';

/** What a value of `FFDC_LOG`, or of the option `log`, means. */
export type Destination =
  | { kind: 'stdout' | 'stderr' | 'suppress' }
  /** `warning` says that the value is probably a mistake. Print it after the name of the setting. */
  | { kind: 'directory' | 'file'; path: string; controlFile: string; warning: string | undefined };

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

/** Interprets a value of `FFDC_LOG` or the option `log`. A relative path is resolved against `base`. */
export function destinationOf(typed: string | undefined, base: string): Destination {
  const value = expandTypedPath(typed ?? '');
  const word = WORDS.get(value.toLowerCase());
  if (word) return { kind: word };
  const path = resolve(base, value.replace(/(?<=[^:/\\])[/\\]+$/, ''));
  const kind = existingKind(path) ?? (/[/\\]$/.test(value) ? 'directory' : 'file');
  const controlFile = kind === 'directory' ? join(path, CONTROL_FILE) : path + CONTROL_SUFFIX;
  const advice = adviceOn(value);
  return { kind, path, controlFile, warning: advice && `is "${value}", which names the ${kind} ${path}. ${advice}` };
}

function existingKind(path: string): 'directory' | 'file' | undefined {
  try {
    return statSync(path).isDirectory() ? 'directory' : 'file';
  } catch {
    return undefined;
  }
}
