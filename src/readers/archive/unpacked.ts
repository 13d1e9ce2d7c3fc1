import { join, sep } from 'node:path';
import { Readable } from 'node:stream';
import { type Entry, type FileStats, type Files, noSuchFile } from '../files.js';
import { Spool } from '../spool.js';

const CHUNK_BYTES = 256 * 1024;

/** All archives share one, since a folder can hold more of them than a process may keep files open. */
const spool = new Spool();

/** A file's place in the spool, or a folder's members. */
class Item implements Entry, FileStats {
  readonly ino = 0;
  readonly mtimeMs = 0;
  readonly ctimeMs = 0;
  members: Map<string, Item> | undefined;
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

/** An archive's content, at the archive's own path. The names exist only in memory. No steps name the top itself. */
export class Unpacked implements Files {
  /** No file with anything in it has been added. */
  isEmpty = true;
  readonly #path: string;
  readonly #root = new Item('');

  constructor(path: string) {
    this.#path = join(path);
  }

  addDirectory(steps: readonly string[]): void {
    this.#make(steps).members ??= new Map();
  }

  /** If the content fails, what came before that stays. A later file replaces an earlier one of its name. */
  async addFile(steps: readonly string[], content: AsyncIterable<Buffer>): Promise<void> {
    const item = Object.assign(this.#make(steps), { position: spool.size, size: 0 });
    for await (const chunk of content) {
      spool.append(chunk);
      item.size += chunk.length;
      this.isEmpty &&= item.size === 0;
    }
  }

  /** Returns the size of the file that now has a second name. */
  addLink(steps: readonly string[], target: readonly string[]): number {
    const { position = 0, size = 0 } = this.#find(target) ?? {};
    if (size > 0) Object.assign(this.#make(steps), { position, size });
    return size;
  }

  list(directory: string): Entry[] {
    return [...(this.#existing(directory).members?.values() ?? [])].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  stat(path: string): Item | undefined {
    return this.#find(join(path).slice(this.#path.length).split(sep).filter(Boolean));
  }

  read(path: string, length: number, from = 0): Buffer {
    const { position, size } = this.#existing(path);
    return spool.read(position + from, Buffer.allocUnsafe(Math.max(0, Math.min(length, size - from))));
  }

  stream(path: string): Readable {
    const { position, size } = this.#existing(path);
    function* chunks(): Generator<Buffer> {
      for (let from = 0; from < size; from += CHUNK_BYTES)
        yield spool.read(position + from, Buffer.allocUnsafe(Math.min(CHUNK_BYTES, size - from)));
    }
    return Readable.from(chunks());
  }

  #existing(path: string): Item {
    const item = this.stat(path);
    if (!item) throw noSuchFile(path);
    return item;
  }

  #find(steps: readonly string[]): Item | undefined {
    return steps.reduce<Item | undefined>((item, name) => item?.members?.get(name), this.#root);
  }

  #make(steps: readonly string[]): Item {
    return steps.reduce((folder, name) => {
      const item = folder.members?.get(name) ?? new Item(name);
      folder.members = (folder.members ?? new Map()).set(name, item);
      return item;
    }, this.#root);
  }
}
