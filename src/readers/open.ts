import { createReadStream, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { groupBy } from '../record/group.js';
import { decode, isGzip, readRaw, utf16Of } from './encoding.js';
import { FolderReader } from './folder.js';
import { dialectOf } from './ibm/dialect.js';
import { IbmReader, isIbmFile } from './ibm/reader.js';
import { GrowingFileReader } from './log/growing-file.js';
import { NoStoreError } from './log/no-records.js';
import { type Reader, type ReadOptions, type Sink, type Target, unreadable } from './reader.js';
import { StreamReader } from './stream.js';

/** Opens whatever is at the paths. IBM files from one directory are read together, since they explain each other. */
export function openStores(paths: readonly string[], options: ReadOptions): Reader[] {
  const groupOf = (path: string): string =>
    paths.length > 1 && isIbmFile(path, options) ? `in ${dirname(path)}` : `at ${path}`;
  return groupBy(paths, groupOf).map((group) =>
    group.length > 1 ? new IbmReader(group.join(', '), group, options) : new PathReader(group[0], options, 0),
  );
}

/** What is at the path is decided when it is read, so it may come to exist later, or become something else. */
class PathReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  readonly #depth: number;
  #reader: Reader | undefined;

  constructor(path: string, options: ReadOptions, depth: number) {
    this.path = path;
    this.#options = options;
    this.#depth = depth;
  }

  targets(): Target[] {
    return this.#reader?.targets() ?? [];
  }

  async read(sink: Sink): Promise<void> {
    try {
      this.#reader ??= this.#identify();
      await this.#reader?.read(sink);
    } catch (failure) {
      const { code } = failure as NodeJS.ErrnoException;
      if (!this.#options.follow || !/^(?:ENOENT|EISDIR|ENOTDIR)$/.test(code ?? ''))
        throw code === undefined ? failure : unreadable(this.path, failure);
      this.close();
      this.#reader = undefined;
    } finally {
      // A folder can hold more files than a process may keep open.
      if (!this.#options.follow) this.close();
    }
  }

  close(): void {
    this.#reader?.close?.();
  }

  #identify(): Reader | undefined {
    const [path, options] = [this.path, this.#options];
    const stats = statSync(path);
    if (stats.isDirectory()) {
      return new FolderReader(
        path,
        options,
        this.#depth,
        (member, its) => new PathReader(member, its, this.#depth + 1),
      );
    }
    if (!stats.isFile()) return new StreamReader(path, createReadStream(path), options);
    const start = readRaw(path, 4096);
    // A file that has only just been made does not show its format yet.
    if (options.follow && stats.size < 100 && !start.includes('"ffdc"')) return undefined;
    if (isGzip(start)) return new StreamReader(path, createReadStream(path), options, stats.size);
    if (dialectOf(decode(start, options.encoding))) return new IbmReader(path, [path], options);
    const isBinary = !utf16Of(start) && start.includes(0) && start.some((byte) => byte > 0 && byte < 9);
    if (isBinary && this.#depth > 0) throw new NoStoreError();
    return new GrowingFileReader(path, options);
  }
}
