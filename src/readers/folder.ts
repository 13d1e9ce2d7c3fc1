import { realpathSync } from 'node:fs';
import { join, sep } from 'node:path';
import { PROCESSES_DIRECTORY, SUMMARY_FILE, WRITERS_DIRECTORY } from '../record/layout.js';
import { signatureOf } from '../record/signature.js';
import { belongsToStore, DirectoryReader } from './directory.js';
import { type DirectoryEntry, statOrThrow } from './files.js';
import { hasArchiveName } from './formats.js';
import { hasIbmName } from './ibm/dialect.js';
import { isIbmDirectory, isIbmFile, openIbm } from './ibm/open.js';
import { NoStoreError } from './log/no-records.js';
import { type OpenReader, type Reader, type ReadOptions, type Sink, StoreError, type Target } from './reader.js';
import { isSkippedInSearch } from './skipped-names.js';

/** How deep a folder is searched for stores. `web-2/opt/IBM/wlp/usr/servers/shop/logs/ffdc` is nine levels down. */
const MAX_DEPTH = 32;

/** Some file systems round `mtime` to two seconds, so a second change within this time may not alter it. */
const MTIME_PRECISION_MS = 3000;

/** chokidar calls `lstat` on each file of a folder that it is given, which takes 0.7 s for 20,000. */
const MAX_WATCHED_STORE_FILES = 100;

/** Reads a directory, which can be an ffdc store, be an IBM store and contain other stores, all at once. */
export class FolderReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  readonly #search: NonNullable<ReadOptions['search']>;
  readonly #open: OpenReader;
  readonly #countsFolders: string[];
  #ffdc: Reader | undefined;
  #ibm: Reader | undefined;
  readonly #children = new Map<string, Reader>();
  /** The folder's signature at the last scan. Undefined if a later change might leave the signature the same. */
  #scannedSignature: string | undefined;
  #isLargeStore = false;

  constructor(path: string, options: ReadOptions, open: OpenReader) {
    this.path = path;
    this.#options = options;
    this.#search = options.search ?? { depth: 0, links: new Map() };
    this.#open = open;
    this.#countsFolders = [join(path, WRITERS_DIRECTORY), join(path, WRITERS_DIRECTORY, PROCESSES_DIRECTORY)];
  }

  targets(): Target[] {
    return this.#readers().flatMap((reader) => reader.targets());
  }

  async read(sink: Sink): Promise<void> {
    const { changes, files, follow } = this.#options;
    const stats = follow ? statOrThrow(this.path, files) : undefined;
    if (signatureOf(stats) !== this.#scannedSignature) {
      const isComplete = this.#scan(sink);
      const isMtimeReliable = stats && Date.now() - stats.mtimeMs > MTIME_PRECISION_MS;
      this.#scannedSignature = isComplete && isMtimeReliable ? signatureOf(stats) : undefined;
    }
    if (stats && this.#isLargeStore) changes?.poll(this.path, stats.mtimeMs);
    else changes?.watch(this.path);
    if (this.#ffdc) for (const folder of this.#countsFolders) changes?.watch(folder);
    const failures = new Map<string, StoreError>();
    let stores = 0;
    for (const reader of this.#readers()) {
      try {
        await reader.read(sink);
        if (!follow && reader.targets().length > 0) stores++;
      } catch (failure) {
        if (!(failure instanceof StoreError) || this.#options.unpackLimits?.isExceeded) throw failure;
        if (!follow) this.#children.delete(reader.path);
        if (!(failure instanceof NoStoreError)) failures.set(failure.message, failure);
      }
    }
    const fatal = stores === 0 && !follow ? ([...failures.values()].pop() ?? this.#noStore()) : undefined;
    for (const message of failures.keys()) if (message !== fatal?.message) sink.failed(message);
    if (fatal) throw fatal;
  }

  close(): void {
    for (const reader of this.#readers()) reader.close?.();
  }

  #readers(): Reader[] {
    return [this.#ffdc, this.#ibm, ...this.#children.values()].filter((reader) => reader !== undefined);
  }

  /** Makes readers for new entries. Returns false if one, such as an empty file, may become a store later. */
  #scan(sink: Sink): boolean {
    const [path, options] = [this.path, this.#options];
    const { depth, links } = this.#search;
    const all = listing(path, options);
    const names = all.map(({ name }) => name);
    const others = all.filter((entry) => !belongsToStore(entry));
    this.#isLargeStore = all.length - others.length > MAX_WATCHED_STORE_FILES && names.includes(WRITERS_DIRECTORY);
    // An empty directory that the user named counts as a store with no incidents yet.
    if (others.length < all.length || (all.length === 0 && depth === 0))
      this.#ffdc ??= new DirectoryReader(path, options, names);
    // Other files in ffdc's own directory are the application's logs, and are skipped. Archives there are read.
    const isOurs = names.includes(SUMMARY_FILE) && names.includes(WRITERS_DIRECTORY);
    if (!isOurs && !this.#ibm && isIbmDirectory(path, others, options)) this.#ibm = openIbm(path, undefined, options);

    // Liberty's logs repeat the incidents of the ffdc folder beside them.
    const ibmFolder = join(path, 'ffdc');
    const hasIbmFolder =
      others.some((entry) => entry.name === 'ffdc' && entry.isDirectory()) && holdsIbmFiles(ibmFolder, options);
    const childOptions = { ...options, inFolder: true, search: { depth: depth + 1, links } };
    let isComplete = true;
    for (const entry of others) {
      const child = join(path, entry.name);
      if (this.#children.has(child) || (this.#ibm && hasIbmName(entry.name))) continue;
      const kind = this.#kindOf(child, entry);
      const isWanted = kind === 'directory' || !isOurs || hasArchiveName(entry.name);
      if (!isWanted) continue;
      if (!kind) isComplete = false;
      else if (kind === 'directory' && depth >= MAX_DEPTH) sink.warn(tooDeep(child), 'depth');
      else if (kind === 'directory' || !(this.#ibm && isIbmFile(child, options))) {
        const skipsLibertyRecords = kind === 'file' && hasIbmFolder;
        this.#children.set(child, this.#open(child, { ...childOptions, skipsLibertyRecords }));
      }
    }
    return isComplete;
  }

  /** Follows symbolic links, as in /var/log/containers. Undefined for an empty file, whose format is unknown. */
  #kindOf(child: string, entry: DirectoryEntry): 'directory' | 'file' | undefined {
    if (entry.isDirectory()) return 'directory';
    try {
      const stats = statOrThrow(child, this.#options.files);
      if (stats.isDirectory()) return this.#shouldFollow(child) ? 'directory' : undefined;
      return stats.isFile() && (stats.size > 0 || /\.jsonl$|ffdc/.test(entry.name)) ? 'file' : undefined;
    } catch {
      return undefined;
    }
  }

  /** To avoid loops, a link is not followed to an ancestor, or to a folder that another link has led to. */
  #shouldFollow(link: string): boolean {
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

function listing(path: string, { files }: ReadOptions): DirectoryEntry[] {
  return files.list(path).filter(({ name }) => !isSkippedInSearch(name));
}

function holdsIbmFiles(path: string, options: ReadOptions): boolean {
  try {
    return isIbmDirectory(path, listing(path, options), options);
  } catch {
    // The folder's own reader reports the error.
    return false;
  }
}
