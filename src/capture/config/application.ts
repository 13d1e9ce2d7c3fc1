import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { isObject } from '../../record/checks/schema.js';
import { type Layout, layouts } from '../../record/stacks/paths.js';
import type { Options } from './options.js';
import { pm2Environment } from './pm2.js';

export interface Application {
  root: string;
  name?: string;
  version?: string;
}

/** The working directory when ffdc was loaded, so that a later `process.chdir` has no effect on paths. */
export const START_DIRECTORY: string = pm2Environment()?.pm_cwd ?? currentDirectory();

export function currentDirectory(): string {
  try {
    return process.cwd();
  } catch {
    // The directory has been deleted.
    return '/';
  }
}

/** Finds the package that contains the main script, or the start directory if that script is in node_modules. */
export function findApplication(given: NonNullable<Options['app']>): Application {
  const root =
    given.root === undefined ? packageAround(mainDirectory()) : realPath(resolve(START_DIRECTORY, given.root));
  if (!layouts.has(root)) layouts.set(root, { workspace: workspaceAround(root), aliases: symlinksTo(root) });
  const manifest = manifestOrNothing(root);
  const text = (value: unknown): string | undefined => (typeof value === 'string' ? value.slice(0, 214) : undefined);
  return { root, name: text(given.name ?? manifest?.name), version: text(given.version ?? manifest?.version) };
}

export function readManifest(directory: string): Record<string, unknown> {
  const json: unknown = JSON.parse(readFileSync(join(directory, 'package.json'), 'utf8').replace(/^\ufeff/, ''));
  return isObject(json) ? json : {};
}

function mainScript(): string | undefined {
  const script = pm2Environment()?.pm_exec_path ?? process.argv[1];
  const isEval = process.execArgv.some((argument) => /^(?:-[ep]|-pe|--eval|--print)(?:=|$)/.test(argument));
  return script && !isEval && /[/\\]/.test(script) ? script : undefined;
}

/**
 * Resolves the symlinks in the main script's path. That is done once, since a link such as `current` changes with the
 * next release.
 */
function symlinksTo(root: string): Layout['aliases'] {
  const script = mainScript();
  if (!script) return [];
  const aliases: Layout['aliases'] = [[script, realPath(script)]];
  for (let folder = dirname(script); folder !== dirname(folder); folder = dirname(folder)) {
    const real = realPath(folder);
    if (real === folder) break;
    if (real.startsWith(root)) aliases.push([folder, real]);
  }
  return aliases;
}

/** A container image may have pnpm's store without its `pnpm-workspace.yaml`. */
const PNPM_FILES = ['pnpm-workspace.yaml', 'node_modules/.pnpm'];

function workspaceAround(root: string): string | undefined {
  try {
    for (let folder = root; ; folder = dirname(folder)) {
      const has = (name: string): boolean => existsSync(join(folder, name));
      if (PNPM_FILES.some(has) || (has('package.json') && manifestOrNothing(folder)?.workspaces)) return folder;
      if (folder === dirname(folder)) return undefined;
    }
  } catch {
    // Node's permission model forbids looking there.
    return undefined;
  }
}

function mainDirectory(): string {
  const script = mainScript();
  if (!script) return START_DIRECTORY;
  // `script` may be a directory, as in `node .`, or lack its extension. `realPath` copes with both.
  const real = realPath(script);
  if (/[/\\]node_modules[/\\]/.test(real)) return START_DIRECTORY;
  return manifestOrNothing(real) ? real : realPath(dirname(real));
}

function packageAround(start: string): string {
  for (let directory = start; ; directory = dirname(directory)) {
    // A package.json that only sets `type`, as in a build folder, is not the root of a package.
    if (Object.keys(manifestOrNothing(directory) ?? {}).some((field) => field !== 'type')) return directory;
    if (dirname(directory) === directory) break;
  }
  const isBelowStart = `${start}/`.replaceAll('\\', '/').startsWith(`${START_DIRECTORY}/`.replaceAll('\\', '/'));
  return isBelowStart ? START_DIRECTORY : start;
}

function manifestOrNothing(directory: string): Record<string, unknown> | undefined {
  try {
    return readManifest(directory);
  } catch {
    return undefined;
  }
}

/** Resolves symlinks, as Node.js does for the paths in stacks. A path that does not exist stays as it is. */
export function realPath(path: string): string {
  try {
    return realpathSync.native(path);
  } catch {
    return path;
  }
}
