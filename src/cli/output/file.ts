import { createWriteStream, existsSync, realpathSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import type { Reader } from '../../readers/reader.js';
import { cannot, UsageError } from '../failure.js';
import type { Terminal } from './terminal.js';

/** Writes to standard output, or atomically to `path`, gzipped if that ends in `.gz`. */
export async function writeOutput(
  path: string | undefined,
  parts: Iterable<string | Buffer>,
  stores: { readers: readonly Reader[] },
  terminal: Terminal,
): Promise<void> {
  if (path === undefined || path === '-') {
    for (const part of parts) await terminal.write(part);
    return;
  }
  let temporary: string | undefined;
  try {
    const target = existsSync(path) ? realpathSync(path) : join(realpathSync(dirname(resolve(path))), basename(path));
    refuseStore(path, target, stores.readers);
    const existing = statSync(target, { throwIfNoEntry: false });
    if (existing?.isDirectory() || /[/\\]$/.test(path))
      throw new UsageError(`--output ${path} is a directory. Name a file.`);
    // A device or a pipe must not be replaced.
    temporary = existing && !existing.isFile() ? undefined : `${target}.${process.pid}.tmp`;
    const file = createWriteStream(temporary ?? target, { flags: temporary ? 'wx' : 'w', mode: 0o600 });
    await (/\.gz$/i.test(path)
      ? pipeline(Readable.from(parts), createGzip(), file)
      : pipeline(Readable.from(parts), file));
    if (temporary) renameSync(temporary, target);
  } catch (failure) {
    if (temporary) rmSync(temporary, { force: true });
    throw cannot(`write ${path}`, failure);
  }
}

function refuseStore(path: string, target: string, readers: readonly Reader[]): void {
  for (const store of readers.flatMap((reader) => reader.targets())) {
    const real = existsSync(store.path) ? realpathSync(store.path) : undefined;
    if (real === target || real === dirname(target))
      throw new UsageError(
        `--output ${path} would write to the store ${store.path}, which is being read. Name a file outside it.`,
      );
  }
}
