import { type Dirent, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { SUMMARY_FILE, WRITERS_DIRECTORY } from '../record/layout.js';
import { belongsToStore, DirectoryReader } from './directory.js';
import { hasIbmName, IbmReader, isIbmDirectory, isIbmFile } from './ibm/reader.js';
import { NoStoreError } from './log/no-records.js';
import { type Reader, type ReadOptions, type Sink, StoreError, type Target } from './reader.js';

/** How far below a folder its stores are looked for: `hosts/web-1/var/logs/ffdc` is four levels down. */
const MAX_DEPTH = 6;

const PASSED_OVER = /^(?:\.|node_modules$|lost\+found$)/;

/** A directory. It can be a store of ours, one of IBM's, and hold further stores, all at once. */
export class FolderReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  readonly #depth: number;
  readonly #open: (path: string, options: ReadOptions) => Reader;
  #own: Reader | undefined;
  #ibm: Reader | undefined;
  readonly #members = new Map<string, Reader>();
  /** A store that processes write to, with no folders in it, need not be searched again for others. */
  #isSettled = false;

  constructor(path: string, options: ReadOptions, depth: number, open: (path: string, options: ReadOptions) => Reader) {
    this.path = path;
    this.#options = options;
    this.#depth = depth;
    this.#open = open;
  }

  targets(): Target[] {
    return this.#parts().flatMap((part) => part.targets());
  }

  async read(sink: Sink): Promise<void> {
    if (!this.#isSettled) this.#survey();
    const failures: StoreError[] = [];
    let stores = 0;
    for (const part of this.#parts()) {
      try {
        await part.read(sink);
        if (part.targets().length > 0) stores++;
      } catch (failure) {
        if (!(failure instanceof StoreError)) throw failure;
        this.#members.delete(part.path);
        if (!(failure instanceof NoStoreError)) failures.push(failure);
      }
    }
    const fatal = stores === 0 && !this.#options.follow ? (failures.pop() ?? this.#noStore()) : undefined;
    for (const { message } of failures) sink.failed(message);
    if (fatal) throw fatal;
  }

  close(): void {
    for (const part of this.#parts()) part.close?.();
  }

  #parts(): Reader[] {
    return [this.#own, this.#ibm, ...this.#members.values()].filter((part) => part !== undefined);
  }

  #survey(): void {
    const [path, options] = [this.path, this.#options];
    const all = listing(path);
    const others = all.filter((entry) => !belongsToStore(entry));
    // An empty directory that was named is a store that nothing has failed in.
    if (others.length < all.length || (all.length === 0 && this.#depth === 0))
      this.#own ??= new DirectoryReader(
        path,
        options,
        all.map(({ name }) => name),
      );
    // The files beside a live store are the application's other logs.
    const isLive = [SUMMARY_FILE, WRITERS_DIRECTORY].every((name) => all.some((entry) => entry.name === name));
    if (!isLive && !this.#ibm && isIbmDirectory(path, others, options))
      this.#ibm = new IbmReader(path, undefined, options);

    // Liberty's logs repeat the incidents of the ffdc folder beside them.
    const beside = join(path, 'ffdc');
    const hasOriginals =
      others.some((entry) => entry.name === 'ffdc' && entry.isDirectory()) && holdsIbmFiles(beside, options);
    for (const entry of others) {
      const member = join(path, entry.name);
      if (this.#members.has(member) || (this.#ibm && hasIbmName(entry.name))) continue;
      const kind = this.#kindOf(member, entry);
      if (kind === 'directory') this.#members.set(member, this.#open(member, options));
      else if (kind === 'file' && !isLive && !(this.#ibm && isIbmFile(member, options))) {
        this.#members.set(
          member,
          this.#open(member, { ...options, inFolder: true, skipsLibertyRecords: hasOriginals }),
        );
      }
    }
    this.#isSettled = isLive && this.#members.size === 0;
  }

  /** Links are followed, as in /var/log/containers; the limit on depth ends any loop. Empty files tell nothing. */
  #kindOf(member: string, entry: Dirent): 'directory' | 'file' | undefined {
    try {
      const stats = statSync(member);
      if (stats.isDirectory()) return this.#depth < (entry.isSymbolicLink() ? 2 : MAX_DEPTH) ? 'directory' : undefined;
      return stats.isFile() && (stats.size > 0 || /\.jsonl$|ffdc/.test(entry.name)) ? 'file' : undefined;
    } catch {
      return undefined;
    }
  }

  #noStore(): StoreError {
    return new NoStoreError(
      `${this.path} is not an FFDC store, and holds none. Name the directory or file that FFDC_LOG points to.`,
    );
  }
}

function listing(path: string): Dirent[] {
  return readdirSync(path, { withFileTypes: true }).filter(({ name }) => !PASSED_OVER.test(name));
}

function holdsIbmFiles(path: string, options: ReadOptions): boolean {
  try {
    return isIbmDirectory(path, listing(path), options);
  } catch {
    // Reading it as a member says why.
    return false;
  }
}
