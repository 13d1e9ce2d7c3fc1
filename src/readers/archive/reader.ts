import { join } from 'node:path';
import { WRITERS_DIRECTORY } from '../../record/layout.js';
import { existing, type Files, fileAbove } from '../files.js';
import type { Archive } from '../formats.js';
import { NoStoreError } from '../log/no-records.js';
import { type Open, type Reader, type ReadOptions, type Sink, StoreError, type Target } from '../reader.js';
import { Allowance } from './allowance.js';
import { unpack } from './unpack.js';

const READ_ONLY = 'it is an archive, which no process reads back. Name the store itself, or unpack this copy';

/** A zip or a tar, read once, as the folder that unpacking it would make. */
export class ArchiveReader implements Reader {
  readonly path: string;
  readonly #format: Archive;
  readonly #options: ReadOptions;
  readonly #open: Open;
  readonly #part: string | undefined;
  #isRead = false;

  /** `part` is a path that leads into the archive, where only that is wanted. */
  constructor(path: string, format: Archive, options: ReadOptions, open: Open, part?: string) {
    this.path = path;
    this.#format = format;
    this.#options = options;
    this.#open = open;
    this.#part = part;
  }

  targets(): Target[] {
    return [{ kind: 'read-only', path: this.path, reason: READ_ONLY }];
  }

  async read(sink: Sink): Promise<void> {
    if (this.#isRead) return;
    this.#isRead = true;
    const refusal = (what: string): StoreError =>
      new StoreError(`${this.path} ${what}. If you trust it, unpack it yourself and name the folder.`);
    const allowance = this.#options.allowance ?? new Allowance(existing(this.path, this.#options.files).size, refusal);
    await allowance.inArchive(() => this.#read(allowance, sink));
  }

  async #read(allowance: Allowance, sink: Sink): Promise<void> {
    const { files, inFolder } = this.#options;
    const { unpacked, faults } = await unpack(this.path, this.#format, files, allowance, sink);
    const top = this.#part ?? topOf(this.path, unpacked);
    const content = this.#open(top, {
      ...this.#options,
      files: unpacked,
      allowance,
      follow: false,
      changes: undefined,
      search: undefined,
    });
    const failures = [...faults];
    try {
      // An archive that could not be read must not pass for an empty store.
      if (unpacked.isEmpty && (failures.length > 0 || inFolder || top === this.path)) throw new NoStoreError();
      if (!holds(top, unpacked))
        throw new NoStoreError(`No store at ${top}: the archive holds no such file or folder.`);
      await content.read(sink);
    } catch (failure) {
      if (!(failure instanceof NoStoreError)) throw failure;
      const fault = failures.pop();
      if (fault) throw new StoreError(fault);
      throw failure.message ? failure : new NoStoreError(`${this.path} is an archive with no store or log in it.`);
    } finally {
      for (const text of failures) sink.failed(text);
    }
  }
}

/** What lies in a further archive cannot be seen yet. */
function holds(path: string, files: Files): boolean {
  return files.stat(path) !== undefined || fileAbove(path, files) !== undefined;
}

/** What was packed: the one folder or file that holds everything, if there is such a one. */
function topOf(path: string, files: Files): string {
  const [only, other] = files.list(path);
  return only && !other && only.name !== WRITERS_DIRECTORY ? topOf(join(path, only.name), files) : path;
}
