import { realpathSync } from 'node:fs';
import { join, sep } from 'node:path';
import { PROCESSES_DIRECTORY, SUMMARY_FILE, WRITERS_DIRECTORY } from '../record/layout.js';
import { signatureOf } from '../record/signature.js';
import { belongsToStore, DirectoryReader } from './directory.js';
import { type Entry, existing } from './files.js';
import { hasPackedName } from './formats.js';
import { hasIbmName } from './ibm/dialect.js';
import { isIbmDirectory, isIbmFile, openIbm } from './ibm/open.js';
import { NoStoreError } from './log/no-records.js';
import { isPassedOver } from './passed-over.js';
import { type Open, type Reader, type ReadOptions, type Sink, StoreError, type Target } from './reader.js';

/** How far below a folder its stores are looked for: `web-2/opt/IBM/wlp/usr/servers/shop/logs/ffdc` is nine levels down. */
const MAX_DEPTH = 32;

/** Some file systems keep times to two seconds, so a second change within that leaves no trace. */
const COARSEST_TIME = 3000;

/** chokidar calls `lstat` on each file of a folder that it is given, which takes 0.7 s for 20,000. */
const MAX_WATCHED_STORE_FILES = 100;

/** A directory. It can be a store of ours, one of IBM's, and hold further stores, all at once. */
export class FolderReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  readonly #search: NonNullable<ReadOptions['search']>;
  readonly #open: Open;
  readonly #countsFolders: string[];
  #own: Reader | undefined;
  #ibm: Reader | undefined;
  readonly #members = new Map<string, Reader>();
  /** What the folder looked like when it was last searched, if a change since then is sure to show in that. */
  #searched: string | undefined;
  #isLargeStore = false;

  constructor(path: string, options: ReadOptions, open: Open) {
    this.path = path;
    this.#options = options;
    this.#search = options.search ?? { depth: 0, links: new Map() };
    this.#open = open;
    this.#countsFolders = [join(path, WRITERS_DIRECTORY), join(path, WRITERS_DIRECTORY, PROCESSES_DIRECTORY)];
  }

  targets(): Target[] {
    return this.#parts().flatMap((part) => part.targets());
  }

  async read(sink: Sink): Promise<void> {
    const { changes, files, follow } = this.#options;
    const stats = follow ? existing(this.path, files) : undefined;
    if (signatureOf(stats) !== this.#searched) {
      const isWhole = this.#survey(sink);
      const isStill = stats && Date.now() - stats.mtimeMs > COARSEST_TIME;
      this.#searched = isWhole && isStill ? signatureOf(stats) : undefined;
    }
    if (stats && this.#isLargeStore) changes?.poll(this.path, stats.mtimeMs);
    else changes?.watch(this.path);
    if (this.#own) for (const folder of this.#countsFolders) changes?.watch(folder);
    const failures = new Map<string, StoreError>();
    let stores = 0;
    for (const part of this.#parts()) {
      try {
        await part.read(sink);
        if (!follow && part.targets().length > 0) stores++;
      } catch (failure) {
        if (!(failure instanceof StoreError) || this.#options.allowance?.isSpent) throw failure;
        if (!follow) this.#members.delete(part.path);
        if (!(failure instanceof NoStoreError)) failures.set(failure.message, failure);
      }
    }
    const fatal = stores === 0 && !follow ? ([...failures.values()].pop() ?? this.#noStore()) : undefined;
    for (const message of failures.keys()) if (message !== fatal?.message) sink.failed(message);
    if (fatal) throw fatal;
  }

  close(): void {
    for (const part of this.#parts()) part.close?.();
  }

  #parts(): Reader[] {
    return [this.#own, this.#ibm, ...this.#members.values()].filter((part) => part !== undefined);
  }

  /** Returns false if some file may yet turn out to be a store without the folder itself changing. */
  #survey(sink: Sink): boolean {
    const [path, options] = [this.path, this.#options];
    const { depth, links } = this.#search;
    const all = listing(path, options);
    const others = all.filter((entry) => !belongsToStore(entry));
    this.#isLargeStore =
      all.length - others.length > MAX_WATCHED_STORE_FILES && all.some(({ name }) => name === WRITERS_DIRECTORY);
    // An empty directory that was named is a store that nothing has failed in.
    if (others.length < all.length || (all.length === 0 && depth === 0))
      this.#own ??= new DirectoryReader(
        path,
        options,
        all.map(({ name }) => name),
      );
    // The files beside a live store are the application's other logs, but an archive was put there to be read.
    const isLive = [SUMMARY_FILE, WRITERS_DIRECTORY].every((name) => all.some((entry) => entry.name === name));
    if (!isLive && !this.#ibm && isIbmDirectory(path, others, options)) this.#ibm = openIbm(path, undefined, options);

    // Liberty's logs repeat the incidents of the ffdc folder beside them.
    const beside = join(path, 'ffdc');
    const hasOriginals =
      others.some((entry) => entry.name === 'ffdc' && entry.isDirectory()) && holdsIbmFiles(beside, options);
    const below = { ...options, inFolder: true, search: { depth: depth + 1, links } };
    let isWhole = true;
    for (const entry of others) {
      const member = join(path, entry.name);
      if (this.#members.has(member) || (this.#ibm && hasIbmName(entry.name))) continue;
      const kind = this.#kindOf(member, entry);
      const isWanted = kind === 'directory' || !isLive || hasPackedName(entry.name);
      if (!isWanted) continue;
      if (!kind) isWhole = false;
      else if (kind === 'directory' && depth >= MAX_DEPTH) sink.warn(tooDeep(member), 'depth');
      else if (kind === 'directory' || !(this.#ibm && isIbmFile(member, options))) {
        const skipsLibertyRecords = kind === 'file' && hasOriginals;
        this.#members.set(member, this.#open(member, { ...below, skipsLibertyRecords }));
      }
    }
    return isWhole;
  }

  /** Links are followed, as in /var/log/containers. Empty files tell nothing. */
  #kindOf(member: string, entry: Entry): 'directory' | 'file' | undefined {
    if (entry.isDirectory()) return 'directory';
    try {
      const stats = existing(member, this.#options.files);
      if (stats.isDirectory()) return this.#leadsOn(member) ? 'directory' : undefined;
      return stats.isFile() && (stats.size > 0 || /\.jsonl$|ffdc/.test(entry.name)) ? 'file' : undefined;
    } catch {
      return undefined;
    }
  }

  /** Not if the link leads back up, or where another has led already. That ends any loop. */
  #leadsOn(link: string): boolean {
    const { links } = this.#search;
    const target = realpathSync(link);
    if (join(realpathSync(this.path), sep).startsWith(join(target, sep))) return false;
    if (!links.has(target)) links.set(target, link);
    return links.get(target) === link;
  }

  #noStore(): StoreError {
    return new NoStoreError(
      `${this.path} is not an FFDC store, and holds none. Name the directory or file that FFDC_LOG points to, or name a log to read its stack traces.`,
    );
  }
}

function tooDeep(path: string): string {
  return `${path} is not searched: it lies deeper than the limit of ${MAX_DEPTH} levels. Name a folder nearer to it.`;
}

function listing(path: string, { files }: ReadOptions): Entry[] {
  return files.list(path).filter(({ name }) => !isPassedOver(name));
}

function holdsIbmFiles(path: string, options: ReadOptions): boolean {
  try {
    return isIbmDirectory(path, listing(path, options), options);
  } catch {
    // Reading it as a member says why.
    return false;
  }
}
