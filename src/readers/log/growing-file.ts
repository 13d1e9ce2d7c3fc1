import { closeSync, fstatSync, openSync, readSync, statSync } from 'node:fs';
import { setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { Reader, ReadOptions, Sink, Target } from '../reader.js';
import { LogParser } from './log-parser.js';
import { checkHasRecords, logTarget } from './no-records.js';

const CHUNK_BYTES = 1024 * 1024;
const LAST_BYTES_KEPT = 256;

/** A rotated file is read for this much longer, since a writer that opened it earlier may still append to it. */
const ROTATED_TIMEOUT_MS = 5000;

/** Once a log has not changed for this long, its last stack trace is taken to be complete. */
const IDLE_TIMEOUT_MS = 200;

/** Reads an uncompressed log file from where the last read ended, and handles truncation and rotation. */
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
      this.#rotated.push({ file: this.#current, until: performance.now() + ROTATED_TIMEOUT_MS });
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
  /** If these bytes are no longer where they were read, the file was truncated, even if it has grown again. */
  #lastBytes: Buffer = Buffer.alloc(0);

  constructor(path: string, options: ReadOptions) {
    this.#fd = openSync(path, 'r');
    this.ino = fstatSync(this.#fd).ino;
    this.#path = path;
    this.#options = options;
    this.parser = new LogParser(path, options);
  }

  async read(sink: Sink): Promise<void> {
    if (this.#fd === undefined) return;
    const { length } = this.#lastBytes;
    if (!this.#readAt(this.#position - length, Buffer.alloc(length)).equals(this.#lastBytes)) {
      [this.parser, this.#position, this.#lastBytes] = [new LogParser(this.#path, this.#options), 0, Buffer.alloc(0)];
    }
    // Read only up to the current size, or a busy writer could keep this read from ever ending.
    const { size, mtimeMs } = fstatSync(this.#fd);
    const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(CHUNK_BYTES, size - this.#position)));
    const isUnchanged = size <= this.#position;
    sink.progress(0, Math.max(0, size - this.#position));
    while (this.#position < size) {
      const chunk = this.#readAt(this.#position, buffer);
      if (chunk.length === 0) break;
      this.#position += chunk.length;
      this.#lastBytes = Buffer.concat([this.#lastBytes, chunk.subarray(-LAST_BYTES_KEPT)]).subarray(-LAST_BYTES_KEPT);
      this.parser.push(chunk, sink);
      sink.progress(chunk.length, 0);
      if (this.#position < size) await yieldToEventLoop();
    }
    const isIdle = isUnchanged || Date.now() - mtimeMs > IDLE_TIMEOUT_MS;
    if (this.#options.follow) this.parser.pause(sink, isIdle);
    if (!isIdle && this.parser.findings.traces) this.#options.changes?.markChanged(this.#path);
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
