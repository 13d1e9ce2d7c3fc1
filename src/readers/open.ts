import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { groupBy } from '../record/group.js';
import { CONTROL_FILE, CONTROL_SUFFIX, SUMMARY_FILE, WRITERS_DIRECTORY } from '../record/layout.js';
import { signatureOf } from '../record/signature.js';
import { decode } from './encoding.js';
import { DISK, existing, type Files, fileAbove } from './files.js';
import { FolderReader } from './folder.js';
import { archiveOf, compressionOf, isBinary, unreadableFormat } from './formats.js';
import { dialectOf } from './ibm/dialect.js';
import { isIbmFile, openIbm } from './ibm/open.js';
import { NoStoreError } from './log/no-records.js';
import { PipeReader } from './pipe.js';
import { type Open, type Reader, type ReadOptions, type Sink, type Target, unreadable } from './reader.js';

/** A packed file that has changed this lately may still be arriving. */
const ARRIVING = 1000;

/** Opens whatever is at the paths. IBM files from one directory are read together, since they explain each other. */
export function openStores(paths: readonly string[], options: ReadOptions): Reader[] {
  const stores = paths.every(isCompanion) ? paths : paths.filter((path) => !isCompanion(path));
  const groupOf = (path: string): string =>
    stores.length > 1 && isIbmFile(path, options) ? `in ${dirname(path)}` : `at ${path}`;
  return groupBy(stores, groupOf).map((group) =>
    group.length > 1 ? openIbm(group.join(', '), group, options) : open(group[0], options),
  );
}

export function openStream(name: string, stream: Readable, options: ReadOptions): Reader {
  return new PipeReader(name, stream, options, open);
}

const open: Open = (path, options) => new PathReader(path, options);

/** A store's other files, which a wildcard takes in along with its records. */
function isCompanion(path: string): boolean {
  const name = basename(path);
  if (name !== SUMMARY_FILE) return name === CONTROL_FILE || name.endsWith(CONTROL_SUFFIX);
  return existsSync(resolve(path, '..', WRITERS_DIRECTORY));
}

/** What is at the path is decided when it is read, so it may come to exist later, or become something else. */
class PathReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  #reader: Reader | undefined;
  /** A packed file, or one that is no store, is looked at again only once it is no longer as it was. */
  #settled: { signature: string; failure?: unknown } | undefined;
  #isNew = true;

  constructor(path: string, options: ReadOptions) {
    this.path = path;
    this.#options = options;
  }

  targets(): Target[] {
    return this.#reader?.targets() ?? [];
  }

  async read(sink: Sink): Promise<void> {
    const { changes, files, follow } = this.#options;
    if (!this.#isNew && changes?.concerns(this.path) === false) return;
    this.#isNew = false;
    try {
      if (this.#settled && this.#settled.signature !== signatureOf(files.stat(this.path))) this.#forget();
      if (this.#settled?.failure) throw this.#settled.failure;
      sink.progress(0, 0, this.path);
      this.#reader ??= await this.#identify();
      await this.#reader?.read(sink);
    } catch (failure) {
      const { code } = failure as NodeJS.ErrnoException;
      if (this.#settled && code === undefined) this.#settled.failure = failure;
      if (!follow || !/^(?:ENOENT|EISDIR|ENOTDIR)$/.test(code ?? ''))
        throw code === undefined ? failure : unreadable(this.path, failure);
      this.#forget();
    } finally {
      // A FolderReader chooses for itself what to watch.
      if (!(this.#reader instanceof FolderReader)) changes?.watch(this.path);
      // A folder can hold more files than a process may keep open.
      if (!follow) this.close();
    }
  }

  close(): void {
    this.#reader?.close?.();
  }

  #forget(): void {
    this.close();
    [this.#reader, this.#settled] = [undefined, undefined];
  }

  async #identify(): Promise<Reader | undefined> {
    const [path, options] = [this.path, this.#options];
    const { files, follow, changes, inFolder } = options;
    const outer = inFolder ? undefined : fileAbove(path, files);
    if (outer !== undefined) {
      const format = archiveOf(await startOf(outer, files), outer);
      if (format) return new (await import('./archive/reader.js')).ArchiveReader(outer, format, options, open, path);
    }
    const stats = existing(path, files);
    if (stats.isDirectory()) return new FolderReader(path, options, open);
    if (!stats.isFile()) return openStream(path, files.stream(path), options);
    const raw = files.read(path, 4096);
    const isCompressed = compressionOf(raw) !== undefined;
    // A file that has only just been made does not show its format yet.
    if (follow && stats.size < 100 && !raw.includes('"ffdc"')) return undefined;
    if ((isCompressed || archiveOf(raw)) && changes?.isPastStart && Math.abs(Date.now() - stats.ctimeMs) < ARRIVING) {
      changes.note(path);
      return undefined;
    }
    const start = isCompressed ? await startOf(path, files) : raw;
    const archive = archiveOf(start, path);
    const refusal = unreadableFormat(path, start) ?? (inFolder && isBinary(start) ? new NoStoreError() : undefined);
    if (archive || refusal || isCompressed) this.#settled = { signature: signatureOf(stats) };
    if (archive) return new (await import('./archive/reader.js')).ArchiveReader(path, archive, options, open);
    if (refusal) throw refusal;
    if (!isCompressed && dialectOf(decode(start, options.encoding))) return openIbm(path, [path], options);
    if (!isCompressed && files === DISK)
      return new (await import('./log/growing-file.js')).GrowingFileReader(path, options);
    return new (await import('./stream.js')).StreamReader(path, files.stream(path), options, stats.size);
  }
}

async function startOf(path: string, files: Files): Promise<Buffer> {
  const { sniff } = await import('./unzip.js');
  const stream = files.stream(path);
  try {
    return (await sniff(stream)).start;
  } finally {
    stream.destroy();
  }
}
