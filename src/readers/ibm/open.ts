import { basename, join } from 'node:path';
import { readStart } from '../encoding.js';
import type { DirectoryEntry } from '../files.js';
import type { Reader, ReadOptions, Target } from '../reader.js';
import { dialectOf, hasIbmName } from './dialect.js';
import type { IbmReader } from './reader.js';

const MAX_SNIFFED = 200;

/** Decides by content. A nearly empty file with an IBM name counts too, since the server may still be writing it. */
export function isIbmFile(path: string, options: ReadOptions): boolean {
  try {
    if (!options.files.stat(path)?.isFile()) return false;
    const { text } = readStart(path, 1024, options);
    return dialectOf(text) !== undefined || (hasIbmName(basename(path)) && text.length < 60);
  } catch (failure) {
    return (failure as NodeJS.ErrnoException).code === 'EACCES' && hasIbmName(basename(path));
  }
}

export function isIbmDirectory(path: string, entries: readonly DirectoryEntry[], options: ReadOptions): boolean {
  const names = entries.filter((entry) => !entry.isDirectory()).map(({ name }) => name);
  return [...names.filter(hasIbmName), ...names]
    .slice(0, MAX_SNIFFED)
    .some((name) => isIbmFile(join(path, name), options));
}

/** Opens a directory, or the `paths` in one. The reader's code is loaded on demand, as most stores are not IBM's. */
export function openIbm(path: string, paths: readonly string[] | undefined, options: ReadOptions): Reader {
  let reader: IbmReader | undefined;
  return {
    path,
    targets: () => (paths ?? [path]).map(ibmTarget),
    async read(sink) {
      reader ??= new (await import('./reader.js')).IbmReader(path, paths, options);
      reader.read(sink);
    },
  };
}

export function ibmTarget(path: string): Target {
  const reason =
    'it is an IBM store, whose server never reads these files back. Its own settings decide what it captures and keeps';
  return { kind: 'read-only', path, reason };
}
