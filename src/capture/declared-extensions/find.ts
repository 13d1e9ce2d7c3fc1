import { existsSync, realpathSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { isObject } from '../../record/checks/schema.js';
import { readManifest } from '../config/application.js';
import { failureText } from '../warnings.js';

/** One listed module: its file, or why there is none. */
export type Listed = { name: string; file: string } | { name: string; problem: string };

/** Lists the extensions in the package.json of `directory`, and of packages that it names. No module is loaded. */
export function findExtensions(directory: string, visited = new Set<string>()): Listed[] {
  const manifestFile = join(directory, 'package.json');
  if (visited.has(directory) || !existsSync(manifestFile)) return [];
  visited.add(directory);
  let entries: unknown[];
  try {
    entries = declaredIn(directory) ?? [];
  } catch (failure) {
    return [{ name: `the list in ${manifestFile}`, problem: failureText(failure) }];
  }
  return entries.flatMap((entry): Listed[] => {
    const name = `${JSON.stringify(entry)}, listed in ${manifestFile}`;
    try {
      if (typeof entry !== 'string' || entry === '')
        throw new Error('an entry must be a path or the name of a package');
      const { home, subpath } = locate(entry, directory);
      // If the package declares extensions itself, use those. Its main module is loaded only if it is one of them.
      if (home && home !== directory && subpath === '.' && declaredIn(home)) return findExtensions(home, visited);
      return [{ name, file: resolveFile(entry, directory, home, subpath) }];
    } catch (failure) {
      return [{ name, problem: failureText(failure) }];
    }
  });
}

export function requireFrom(directory: string): NodeJS.Require {
  return process.getBuiltinModule('node:module').createRequire(join(directory, 'package.json'));
}

function declaredIn(directory: string): unknown[] | undefined {
  const { ffdc } = readManifest(directory);
  if (ffdc === undefined || (isObject(ffdc) && ffdc.extensions === undefined)) return undefined;
  if (isObject(ffdc) && Array.isArray(ffdc.extensions)) return ffdc.extensions;
  throw new Error('it must have the form "ffdc": { "extensions": ["./module.js", "a-package"] }');
}

/** The folder of the package that an entry names, if it names one, and the part of the entry after that. */
function locate(entry: string, directory: string): { home?: string; subpath: string } {
  const isPath = entry.startsWith('.') || isAbsolute(entry);
  const name = /^(?:@[^/]+\/)?[^/]+/.exec(entry)?.[0] ?? entry;
  const candidates = isPath
    ? [resolve(directory, entry)]
    : (requireFrom(directory).resolve.paths(entry) ?? []).map((folder) => join(folder, name));
  const home = candidates.find((candidate) => existsSync(join(candidate, 'package.json')));
  return { home: home && realpathSync(home), subpath: isPath ? '.' : `.${entry.slice(name.length)}` };
}

function resolveFile(entry: string, directory: string, home: string | undefined, subpath: string): string {
  try {
    return requireFrom(directory).resolve(entry);
  } catch (failure) {
    // `require.resolve` misses a subpath that is exported only under the `import` condition.
    const exported = home && readManifest(home).exports;
    const hasSubpaths = isObject(exported) && Object.keys(exported).some((key) => key.startsWith('.'));
    let target = hasSubpaths ? exported[subpath] : subpath === '.' && exported;
    while (isObject(target)) target = target.node ?? target.import ?? target.default;
    if (!home || typeof target !== 'string') throw failure;
    return join(home, target);
  }
}
