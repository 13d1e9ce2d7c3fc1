import { createReadStream, type Dirent, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { DirectoryReader, isDirectoryStore } from './directory.js';
import { decode, isGzip, readRaw, utf16Of } from './encoding.js';
import { dialectOf } from './ibm/dialect.js';
import { IbmReader, isIbmDirectory } from './ibm/reader.js';
import { GrowingFileReader } from './log/growing-file.js';
import { NoStoreError } from './log/verdict.js';
import { type Reader, type ReadOptions, type Sink, StoreError, type Target, unreadable } from './reader.js';
import { StreamReader } from './stream.js';

/** How far below a folder its stores are looked for: `hosts/web-1/var/logs/ffdc` is four levels down. */
const MAX_DEPTH = 6;

/** Opens whatever is at a path. What that is gets decided when it is read, so the path may come to exist later. */
export function openStore(path: string, options: ReadOptions): Reader {
  return new PathReader(path, options, 0);
}

class PathReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  readonly #depth: number;
  #reader: Reader | undefined;
  /** For a folder that is no store itself: what is in it. */
  readonly #members = new Map<string, PathReader>();
  #isEmptyDirectory = false;

  constructor(path: string, options: ReadOptions, depth: number) {
    this.path = path;
    this.#options = options;
    this.#depth = depth;
  }

  targets(): Target[] {
    if (this.#isEmptyDirectory && this.#depth === 0) return new DirectoryReader(this.path, this.#options).targets();
    return this.#reader?.targets() ?? [...this.#members.values()].flatMap((member) => member.targets());
  }

  async read(sink: Sink): Promise<void> {
    try {
      if (!this.#reader) await this.#identify(sink);
      await this.#reader?.read(sink);
    } catch (failure) {
      const { code } = failure as NodeJS.ErrnoException;
      if (code === 'ENOENT' && this.#options.follow) return;
      throw code === undefined ? failure : unreadable(this.path, failure);
    } finally {
      // A folder can hold more files than a process may keep open.
      if (!this.#options.follow) this.#reader?.close?.();
    }
  }

  close(): void {
    for (const reader of [this.#reader, ...this.#members.values()]) reader?.close?.();
  }

  async #identify(sink: Sink): Promise<void> {
    const { path } = this;
    const stats = statSync(path);
    if (!stats.isDirectory()) {
      this.#reader = stats.isFile()
        ? this.#openFile(stats.size)
        : new StreamReader(path, createReadStream(path), this.#options);
      return;
    }
    const entries = readdirSync(path, { withFileTypes: true }).filter(
      ({ name }) => !name.startsWith('.') && name !== 'node_modules' && name !== 'lost+found',
    );
    const names = entries.map(({ name }) => name);
    this.#isEmptyDirectory = names.length === 0;
    if (isDirectoryStore(path, names)) this.#reader = new DirectoryReader(path, this.#options);
    else if (isIbmDirectory(path, entries, this.#options))
      this.#reader = new IbmReader(path, 'directory', this.#options);
    else await this.#readMembers(entries, sink);
  }

  #openFile(size: number): Reader | undefined {
    const { path } = this;
    const start = readRaw(path, 4096);
    // A file that has only just been made does not show its format yet.
    if (this.#options.follow && size < 100 && !start.includes('"ffdc"')) return undefined;
    if (isGzip(start)) return new StreamReader(path, createReadStream(path), this.#options, size);
    if (dialectOf(decode(start, this.#options.encoding))) return new IbmReader(path, 'file', this.#options);
    const isBinary = !utf16Of(start) && start.includes(0) && start.some((byte) => byte > 0 && byte < 9);
    if (isBinary && this.#depth > 0) throw new NoStoreError();
    return new GrowingFileReader(path, this.#options);
  }

  async #readMembers(entries: Dirent[], sink: Sink): Promise<void> {
    // Liberty's own log repeats the incidents of the ffdc folder beside it.
    const hasFfdcFolder = entries.some((entry) => entry.name === 'ffdc' && entry.isDirectory());
    let stores = 0;
    let firstFailure: StoreError | undefined;
    for (const entry of entries.sort((a, b) => (a.name < b.name ? -1 : 1))) {
      if (!this.#isCandidate(entry) || (hasFfdcFolder && /^(?:messages|trace)(?:_[\d._]+)?\.log$/.test(entry.name)))
        continue;
      const member =
        this.#members.get(entry.name) ?? new PathReader(join(this.path, entry.name), this.#options, this.#depth + 1);
      this.#members.set(entry.name, member);
      try {
        await member.read(sink);
        if (member.targets().length > 0) stores++;
      } catch (failure) {
        if (!(failure instanceof StoreError)) throw failure;
        this.#members.delete(entry.name);
        if (failure instanceof NoStoreError) continue;
        firstFailure ??= failure;
        sink.warn(failure.message, failure.message);
      }
    }
    if (stores > 0 || entries.length === 0 || this.#options.follow) return;
    if (firstFailure) throw new StoreError(`No store in ${this.path} can be read.`);
    throw new NoStoreError(
      `${this.path} is not an FFDC store, and holds none. Name the directory or file that FFDC_LOG points to.`,
    );
  }

  /** Links are followed, as in /var/log/containers; the limit on depth ends any loop. Empty files tell nothing. */
  #isCandidate(entry: Dirent): boolean {
    try {
      const stats = statSync(join(this.path, entry.name));
      return stats.isDirectory()
        ? this.#depth < (entry.isSymbolicLink() ? 2 : MAX_DEPTH)
        : stats.isFile() && (stats.size > 0 || /\.jsonl$|ffdc/.test(entry.name));
    } catch {
      return false;
    }
  }
}
