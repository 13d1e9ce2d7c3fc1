import { join, sep } from 'node:path';
import { Readable } from 'node:stream';
import { type DirectoryEntry, type FileStats, type Files, noSuchFile } from '../files.js';
import { Spool } from '../spool.js';

const CHUNK_BYTES = 256 * 1024;

/** All archives share one spool, since a folder can hold more archives than a process may keep files open. */
const spool = new Spool();

/** A file's place in the spool, or a folder's members. */
class UnpackedEntry implements DirectoryEntry, FileStats {
  readonly ino = 0;
  readonly mtimeMs = 0;
  readonly ctimeMs = 0;
  members: Map<string, UnpackedEntry> | undefined;
  position = 0;
  size = 0;

  constructor(readonly name: string) {}

  isFile(): boolean {
    return !this.members;
  }

  isDirectory(): boolean {
    return !this.isFile();
  }
}

/** An archive's content, as `Files` under the archive's own path. Empty `segments` stand for that path itself. */
export class UnpackedFiles implements Files {
  /** True until a file that is not empty is added. */
  isEmpty = true;
  readonly #path: string;
  readonly #root = new UnpackedEntry('');

  constructor(path: string) {
    this.#path = join(path);
  }

  addDirectory(segments: readonly string[]): void {
    this.#findOrCreate(segments).members ??= new Map();
  }

  /** If `content` throws, the bytes read so far are kept. A later file replaces an earlier one of the same name. */
  async addFile(segments: readonly string[], content: AsyncIterable<Buffer>): Promise<void> {
    const item = Object.assign(this.#findOrCreate(segments), { position: spool.size, size: 0 });
    for await (const chunk of content) {
      spool.append(chunk);
      item.size += chunk.length;
      this.isEmpty &&= item.size === 0;
    }
  }

  /** Adds a hard link, and returns the size of its target. */
  addLink(segments: readonly string[], target: readonly string[]): number {
    const { position = 0, size = 0 } = this.#find(target) ?? {};
    if (size > 0) Object.assign(this.#findOrCreate(segments), { position, size });
    return size;
  }

  list(directory: string): DirectoryEntry[] {
    return [...(this.#statOrThrow(directory).members?.values() ?? [])].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  stat(path: string): UnpackedEntry | undefined {
    return this.#find(join(path).slice(this.#path.length).split(sep).filter(Boolean));
  }

  read(path: string, length: number, from = 0): Buffer {
    const { position, size } = this.#statOrThrow(path);
    return spool.read(position + from, Buffer.allocUnsafe(Math.max(0, Math.min(length, size - from))));
  }

  stream(path: string): Readable {
    const { position, size } = this.#statOrThrow(path);
    function* chunks(): Generator<Buffer> {
      for (let from = 0; from < size; from += CHUNK_BYTES)
        yield spool.read(position + from, Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - from)));
    }
    return Readable.from(chunks());
  }

  #statOrThrow(path: string): UnpackedEntry {
    const item = this.stat(path);
    if (!item) throw noSuchFile(path);
    return item;
  }

  #find(segments: readonly string[]): UnpackedEntry | undefined {
    return segments.reduce<UnpackedEntry | undefined>((item, name) => item?.members?.get(name), this.#root);
  }

  #findOrCreate(segments: readonly string[]): UnpackedEntry {
    return segments.reduce((folder, name) => {
      const item = folder.members?.get(name) ?? new UnpackedEntry(name);
      folder.members = (folder.members ?? new Map()).set(name, item);
      return item;
    }, this.#root);
  }
}
