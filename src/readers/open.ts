import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { groupBy } from '../record/group.js';
import { CONTROL_FILE, CONTROL_SUFFIX, SUMMARY_FILE, WRITERS_DIRECTORY } from '../record/layout.js';
import { signatureOf } from '../record/signature.js';
import { decode } from './encoding.js';
import { DISK, enclosingFile, type Files, statOrThrow } from './files.js';
import { FolderReader } from './folder.js';
import { archiveOf, compressionOf, isBinary, unreadableFormat } from './formats.js';
import { dialectOf } from './ibm/dialect.js';
import { isIbmFile, openIbm } from './ibm/open.js';
import { NoStoreError } from './log/no-records.js';
import { PipeReader } from './pipe.js';
import { type OpenReader, type Reader, type ReadOptions, type Sink, type Target, unreadable } from './reader.js';

/** When following, an archive or compressed file that changed this recently may still be being copied. */
const COPY_QUIET_MS = 1000;

/** Makes readers for the paths. IBM files from one directory share a reader: their dates and keys depend on it. */
export function openStores(paths: readonly string[], options: ReadOptions): Reader[] {
  const stores = paths.every(isAuxiliaryFile) ? paths : paths.filter((path) => !isAuxiliaryFile(path));
  const groupOf = (path: string): string =>
    stores.length > 1 && isIbmFile(path, options) ? `in ${dirname(path)}` : `at ${path}`;
  return groupBy(stores, groupOf).map((group) =>
    group.length > 1 ? openIbm(group.join(', '), group, options) : open(group[0], options),
  );
}

export function openStream(name: string, stream: Readable, options: ReadOptions): Reader {
  return new PipeReader(name, stream, options, open);
}

const open: OpenReader = (path, options) => new PathReader(path, options);

/** Whether this is a store's control or summary file, which a shell wildcard matches along with its records. */
function isAuxiliaryFile(path: string): boolean {
  const name = basename(path);
  if (name !== SUMMARY_FILE) return name === CONTROL_FILE || name.endsWith(CONTROL_SUFFIX);
  return existsSync(resolve(path, '..', WRITERS_DIRECTORY));
}

/** Chooses the reader for a path when it is read, so the path may be created or replaced while it is followed. */
class PathReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  #reader: Reader | undefined;
  /** An archive, a compressed file or a file that is no store is read again only when its signature changes. */
  #cached: { signature: string; failure?: unknown } | undefined;
  #isFirstRead = true;

  constructor(path: string, options: ReadOptions) {
    this.path = path;
    this.#options = options;
  }

  targets(): Target[] {
    return this.#reader?.targets() ?? [];
  }

  async read(sink: Sink): Promise<void> {
    const { changes, files, follow, inFolder } = this.#options;
    if (!this.#isFirstRead && changes?.shouldRead(this.path) === false) return;
    this.#isFirstRead = false;
    try {
      if (this.#cached && this.#cached.signature !== signatureOf(files.stat(this.path))) this.#reset();
      if (this.#cached?.failure) throw this.#cached.failure;
      sink.progress(0, 0, this.path);
      this.#reader ??= await this.#identify();
      await this.#reader?.read(sink);
    } catch (failure) {
      const { code } = failure as NodeJS.ErrnoException;
      if (this.#cached && code === undefined) this.#cached.failure = failure;
      if (!follow || !/^(?:ENOENT|EISDIR|ENOTDIR)$/.test(code ?? ''))
        throw code === undefined ? failure : unreadable(this.path, failure);
      this.#reset();
    } finally {
      // A FolderReader chooses for itself what to watch.
      if (!(this.#reader instanceof FolderReader)) changes?.watch(this.path);
      // A missing path cannot be watched. If it was found in a folder, the folder's watch reports its return.
      if (changes && !inFolder && !existsSync(this.path)) changes.poll(this.path, undefined);
      // Closed at once, since a folder can hold more files than a process may keep open.
      if (!follow) this.close();
    }
  }

  close(): void {
    this.#reader?.close?.();
  }

  #reset(): void {
    this.close();
    [this.#reader, this.#cached] = [undefined, undefined];
  }

  async #identify(): Promise<Reader | undefined> {
    const [path, options] = [this.path, this.#options];
    const { files, follow, changes, inFolder } = options;
    const outer = inFolder ? undefined : enclosingFile(path, files);
    if (outer !== undefined) {
      const format = archiveOf(await startOf(outer, files), outer);
      if (format) return new (await import('./archive/reader.js')).ArchiveReader(outer, format, options, open, path);
    }
    const stats = statOrThrow(path, files);
    if (stats.isDirectory()) return new FolderReader(path, options, open);
    if (!stats.isFile()) return openStream(path, files.stream(path), options);
    const raw = files.read(path, 4096);
    const isCompressed = compressionOf(raw) !== undefined;
    // A file that was only just created is too short to show its format.
    if (follow && stats.size < 100 && !raw.includes('"ffdc"')) return undefined;
    const isRecent = Math.abs(Date.now() - stats.ctimeMs) < COPY_QUIET_MS;
    if ((isCompressed || archiveOf(raw)) && changes?.isPastFirstRead && isRecent) {
      changes.markChanged(path);
      return undefined;
    }
    const start = isCompressed ? await startOf(path, files) : raw;
    const archive = archiveOf(start, path);
    const formatError = unreadableFormat(path, start) ?? (inFolder && isBinary(start) ? new NoStoreError() : undefined);
    if (archive || formatError || isCompressed) this.#cached = { signature: signatureOf(stats) };
    if (archive) return new (await import('./archive/reader.js')).ArchiveReader(path, archive, options, open);
    if (formatError) throw formatError;
    if (!isCompressed && dialectOf(decode(start, options.encoding))) return openIbm(path, [path], options);
    if (!isCompressed && files === DISK)
      return new (await import('./log/growing-file.js')).GrowingFileReader(path, options);
    return new (await import('./stream.js')).StreamReader(path, files.stream(path), options, stats.size);
  }
}

async function startOf(path: string, files: Files): Promise<Buffer> {
  const { sniff } = await import('./decompress.js');
  const stream = files.stream(path);
  try {
    return (await sniff(stream)).start;
  } finally {
    stream.destroy();
  }
}
