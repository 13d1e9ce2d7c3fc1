import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Reader, ReadOptions, Sink, Target } from '../reader.js';
import { LogParser } from './log-parser.js';
import { checkHasRecords, logTarget } from './no-records.js';

const CHUNK_BYTES = 1024 * 1024;
const WITNESS_BYTES = 256;

/** A writer that opened the file just before it was renamed may still append to it. It is read for this much longer. */
const LINGER = 5000;

/** No line of a stack trace comes this long after the one before. */
const SETTLED = 200;

/** A plain log file. It is read from a remembered position, through truncation and through renaming. */
export class GrowingFileReader implements Reader {
  readonly path: string;
  readonly #options: ReadOptions;
  #current: OpenFile;
  #rotated: { file: OpenFile; until: number }[] = [];

  constructor(path: string, options: ReadOptions) {
    this.path = path;
    this.#options = options;
    this.#current = new OpenFile(path, options);
  }

  targets(): Target[] {
    return [logTarget(this.path, this.#current.parser)];
  }

  async read(sink: Sink): Promise<void> {
    const ino = statSync(this.path, { throwIfNoEntry: false })?.ino;
    if (ino !== undefined && ino !== this.#current.ino) {
      const replacement = new OpenFile(this.path, this.#options);
      this.#rotated.push({ file: this.#current, until: performance.now() + LINGER });
      this.#current = replacement;
    }
    for (const { file } of this.#rotated) await file.read(sink);
    while (this.#rotated[0] && this.#rotated[0].until < performance.now()) this.#rotated.shift()?.file.close();
    await this.#current.read(sink);
    if (!this.#options.follow) this.#current.parser.end(sink);
    checkHasRecords(this.path, this.#current.parser, sink, !this.#options.follow);
  }

  close(): void {
    for (const file of [this.#current, ...this.#rotated.map(({ file }) => file)]) file.close();
  }
}

class OpenFile {
  readonly ino: number;
  parser: LogParser;
  readonly #path: string;
  readonly #options: ReadOptions;
  #fd: number | undefined;
  #position = 0;
  /** The last bytes read. If they are no longer where they were, the file was truncated, even if it has grown again. */
  #witness: Buffer = Buffer.alloc(0);

  constructor(path: string, options: ReadOptions) {
    this.#fd = openSync(path, 'r');
    this.ino = fstatSync(this.#fd).ino;
    this.#path = path;
    this.#options = options;
    this.parser = new LogParser(path, options);
  }

  async read(sink: Sink): Promise<void> {
    if (this.#fd === undefined) return;
    if (
      !this.#readAt(this.#position - this.#witness.length, Buffer.alloc(this.#witness.length)).equals(this.#witness)
    ) {
      [this.parser, this.#position, this.#witness] = [new LogParser(this.#path, this.#options), 0, Buffer.alloc(0)];
    }
    // Only as far as the file goes now, or a busy writer could keep one read going for ever.
    const { size, mtimeMs } = fstatSync(this.#fd);
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(CHUNK_BYTES, size - this.#position)));
    const isSilent = size <= this.#position;
    sink.progress(0, Math.max(0, size - this.#position));
    while (this.#position < size) {
      const chunk = this.#readAt(this.#position, buffer);
      if (chunk.length === 0) break;
      this.#position += chunk.length;
      this.#witness = Buffer.concat([this.#witness, chunk.subarray(-WITNESS_BYTES)]).subarray(-WITNESS_BYTES);
      this.parser.push(chunk, sink);
      sink.progress(chunk.length, 0);
      if (this.#position < size) await nextTurn();
    }
    const isSettled = isSilent || Date.now() - mtimeMs > SETTLED;
    if (this.#options.follow) this.parser.pause(sink, isSettled);
    if (!isSettled && this.parser.found.traces) this.#options.changes?.note(this.#path);
  }

  close(): void {
    if (this.#fd !== undefined) closeSync(this.#fd);
    this.#fd = undefined;
  }

  #readAt(position: number, buffer: Buffer): Buffer {
    const isReadable = buffer.length > 0 && this.#fd !== undefined;
    return buffer.subarray(0, isReadable ? readSync(this.#fd as number, buffer, 0, buffer.length, position) : 0);
  }
}
