import { join } from 'node:path';
import { WRITERS_DIRECTORY } from '../../record/layout.js';
import { enclosingFile, type Files, statOrThrow } from '../files.js';
import type { Archive } from '../formats.js';
import { NoStoreError } from '../log/no-records.js';
import { type OpenReader, type Reader, type ReadOptions, type Sink, StoreError, type Target } from '../reader.js';
import { unpack } from './unpack.js';
import { UnpackLimits } from './unpack-limits.js';

const READ_ONLY = 'it is an archive, which no process reads back. Name the store itself, or unpack this copy';

/** Reads a zip or a tar once, as if it were the folder that it unpacks to. */
export class ArchiveReader implements Reader {
  readonly path: string;
  readonly #format: Archive;
  readonly #options: ReadOptions;
  readonly #open: OpenReader;
  readonly #innerPath: string | undefined;
  #isRead = false;

  /** With `innerPath`, such as `web-2.zip/logs`, only that file or folder of the archive is read. */
  constructor(path: string, format: Archive, options: ReadOptions, open: OpenReader, innerPath?: string) {
    this.path = path;
    this.#format = format;
    this.#options = options;
    this.#open = open;
    this.#innerPath = innerPath;
  }

  targets(): Target[] {
    return [{ kind: 'read-only', path: this.path, reason: READ_ONLY }];
  }

  async read(sink: Sink): Promise<void> {
    if (this.#isRead) return;
    this.#isRead = true;
    const makeError = (what: string): StoreError =>
      new StoreError(`${this.path} ${what}. If you trust it, unpack it yourself and name the folder.`);
    const limits =
      this.#options.unpackLimits ?? new UnpackLimits(statOrThrow(this.path, this.#options.files).size, makeError);
    await limits.inArchive(() => this.#read(limits, sink));
  }

  async #read(unpackLimits: UnpackLimits, sink: Sink): Promise<void> {
    const { files, inFolder } = this.#options;
    const { unpacked, errors } = await unpack(this.path, this.#format, files, unpackLimits, sink);
    const top = this.#innerPath ?? innermostRoot(this.path, unpacked);
    const content = this.#open(top, {
      ...this.#options,
      files: unpacked,
      unpackLimits,
      follow: false,
      changes: undefined,
      search: undefined,
    });
    const failures = [...errors];
    try {
      // An unreadable archive must not be reported as an empty store.
      if (unpacked.isEmpty && (failures.length > 0 || inFolder || top === this.path)) throw new NoStoreError();
      if (!mayContain(top, unpacked))
        throw new NoStoreError(`No store at ${top}: the archive holds no such file or folder.`);
      await content.read(sink);
    } catch (failure) {
      if (!(failure instanceof NoStoreError)) throw failure;
      const error = failures.pop();
      if (error) throw new StoreError(error);
      throw failure.message ? failure : new NoStoreError(`${this.path} is an archive with no store or log in it.`);
    } finally {
      for (const text of failures) sink.failed(text);
    }
  }
}

/** A path inside a nested archive cannot be checked until that archive is unpacked. */
function mayContain(path: string, files: Files): boolean {
  return files.stat(path) !== undefined || enclosingFile(path, files) !== undefined;
}

/** Descends while a folder has a single entry, to the folder or file that holds all of the archive's content. */
function innermostRoot(path: string, files: Files): string {
  const [only, other] = files.list(path);
  return only && !other && only.name !== WRITERS_DIRECTORY ? innermostRoot(join(path, only.name), files) : path;
}
