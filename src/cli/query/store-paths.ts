import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { isAbsolute, sep } from 'node:path';
import { destinationOf } from '../../providers/destination.js';
import { expandTypedPath } from '../../providers/typed-path.js';
import { DISK, enclosingFile } from '../../readers/files.js';
import { CliError, UsageError } from '../failure.js';
import type { Terminal } from '../output/terminal.js';
import { declaredLog } from './declared-options.js';

const DEFAULT_STORES = ['./ffdc', './logs/ffdc'];

/** The stores' paths: those given, or else the configured or default ones. With `follow`, they need not exist yet. */
export function storePaths(given: readonly string[], terminal: Terminal, follow: boolean): string[] {
  if (given.includes(''))
    throw new UsageError('The path of a store is empty. Name a directory, a file, or - for standard input.');
  const named = given.length > 0 ? given.flatMap(expanded) : configured(terminal.io.env);
  if (named.length === 0) return defaultStores(terminal, follow);
  const missing = follow ? undefined : named.find((path) => path !== '-' && isMissing(path));
  if (missing !== undefined) {
    const origin = given.length > 0 ? '' : ` (from ${terminal.io.env.FFDC_LOG ? 'FFDC_LOG' : 'package.json'})`;
    throw new CliError(
      `No store at ${missing}${origin}: it does not exist. Check the path, or name another with --store <path>. A service makes its store at its first failure.`,
    );
  }
  return [...new Set(named)];
}

export function hasStore({ store = [] }: { store?: string[] }, env: NodeJS.ProcessEnv): boolean {
  return store.length > 0 || configured(env).length > 0 || DEFAULT_STORES.some((path) => existsSync(path));
}

function defaultStores(terminal: Terminal, follow: boolean): string[] {
  const [first, second] = DEFAULT_STORES.filter((path) => existsSync(path));
  if (second) terminal.warn(`${second} exists too, but only ${first} is read. Choose with --store.`);
  if (first) return [first];
  if (follow) return DEFAULT_STORES;
  throw new CliError(
    `No store at ${DEFAULT_STORES.join(' or ')}. Name one with --store <path>, or get one: start the service with "ffdc run --auto -- <command>", or with FFDC_LOG=./ffdc/.`,
  );
}

function configured(env: NodeJS.ProcessEnv): string[] {
  const log = env.FFDC_LOG || declaredLog();
  return log !== undefined && 'path' in destinationOf(log, '.') ? [expandTypedPath(log).replace(/\\$/, '/')] : [];
}

/** Does the unquoting and expansion that shells on Windows leave undone. A path that exists is taken as it is. */
function expanded(typed: string): string[] {
  if (typed === '-' || !isMissing(typed)) return [typed];
  const path = expandTypedPath(typed) || typed;
  if (!/[*?[{]/.test(path) || !isMissing(path)) return [path];
  const { globSync } = createRequire(import.meta.url)('tinyglobby') as typeof import('tinyglobby');
  const pattern = path.replaceAll(sep, '/').replace(/[()!]/g, '\\$&');
  const matches = globSync(pattern, { onlyFiles: false, expandDirectories: false, absolute: isAbsolute(path) });
  if (matches.length === 0 && /[*?]/.test(path)) throw new CliError(`No store at ${path}: nothing matches it.`);
  return matches.length > 0 ? matches.map((match) => match.replace(/\/$/, '')).sort() : [path];
}

/** A path that `stat` is refused for, or that leads into a file, is not missing: reading it gives a better message. */
function isMissing(path: string): boolean {
  try {
    return DISK.stat(path) === undefined && enclosingFile(path, DISK) === undefined;
  } catch {
    return false;
  }
}
