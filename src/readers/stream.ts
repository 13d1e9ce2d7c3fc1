import type { Readable } from 'node:stream';
import { MAX_RECORD_BYTES } from '../record/format.js';
import { decompressed } from './decompress.js';
import { decode, SIZE_LIMIT } from './encoding.js';
import { dialectOf } from './ibm/dialect.js';
import { ibmTarget } from './ibm/open.js';
import { reportIbmBytes } from './ibm/reader.js';
import { LogParser } from './log/log-parser.js';
import { checkHasRecords } from './log/no-records.js';
import { type Reader, type ReadOptions, type Sink, StoreError, type Target } from './reader.js';

/** Enough for the first line of any IBM file, in UTF-16 too. */
const SNIFF_BYTES = 400;

/** When following, a read returns once the stream has sent nothing for this long. */
const IDLE_TIMEOUT_MS = 100;

/** Reads input that can be read only once, in order: standard input, a pipe, or a compressed or archived file. */
export class StreamReader implements Reader {
  readonly path: string;
  ended = false;
  readonly #stream: Readable;
  readonly #options: ReadOptions;
  readonly #chunks: AsyncIterator<Buffer>;
  readonly #parser: LogParser;
  readonly #size: number | undefined;
  #next: Promise<IteratorResult<Buffer>> | undefined;
  /** The start of the stream, until its format is known. An IBM file is buffered whole. */
  #buffered: Buffer[] | undefined = [];
  #bufferedBytes = 0;
  #isIbm = false;
  #sink: Sink | undefined;

  constructor(path: string, stream: Readable, options: ReadOptions, size?: number) {
    this.path = path;
    this.#stream = stream;
    this.#options = options;
    this.#size = size;
    this.#chunks = decompressed(stream, (bytes) => this.#sink?.progress(bytes, 0));
    this.#parser = new LogParser(path, options);
  }

  targets(): Target[] {
    if (this.#isIbm || this.#parser.findings.libertyRecords > 0) return [ibmTarget(this.path)];
    return [{ kind: 'read-only', path: this.path, reason: 'it is a copy of a store, which no process reads back' }];
  }

  async read(sink: Sink): Promise<void> {
    if (!this.#sink) sink.progress(0, this.#size ?? 0);
    this.#sink = sink;
    const isLive = this.#options.follow && this.#size === undefined;
    for (const deadline = performance.now() + 3 * IDLE_TIMEOUT_MS; !this.ended; ) {
      this.#next ??= this.#chunks.next().catch((failure: Error) => {
        this.#sink?.warn(`${this.path}: cannot be read to its end (${failure.message}); the rest is skipped.`);
        this.#parser.findings.damaged++;
        return { done: true, value: undefined };
      });
      const next = await (isLive ? unlessIdle(this.#next) : this.#next);
      if (!next) return this.#pause(sink, true);
      this.#next = undefined;
      if (next.done) this.#end(sink);
      else this.#push(next.value, sink);
      if (isLive && !this.ended && performance.now() > deadline) return this.#pause(sink, false);
    }
  }

  close(): void {
    this.#stream.destroy();
  }

  #pause(sink: Sink, isIdle: boolean): void {
    // Do not wait for `SNIFF_BYTES`: a live log may send a few lines and then nothing for a long time.
    if (this.#buffered?.at(-1)?.at(-1) === 0x0a && !this.#isIbm && this.#bufferedBytes > 20) this.#detectFormat(sink);
    if (!this.#buffered) this.#parser.pause(sink, isIdle);
  }

  #push(chunk: Buffer, sink: Sink): void {
    if (!this.#buffered) {
      this.#parser.push(chunk, sink);
      return;
    }
    this.#buffered.push(chunk);
    this.#bufferedBytes += chunk.length;
    if (this.#bufferedBytes > MAX_RECORD_BYTES) throw new StoreError(`${this.path} is larger than ${SIZE_LIMIT}.`);
    if (!this.#isIbm && (this.#bufferedBytes >= SNIFF_BYTES || chunk.includes('"ffdc"'))) this.#detectFormat(sink);
  }

  #detectFormat(sink: Sink): void {
    const start = Buffer.concat(this.#buffered ?? []);
    this.#isIbm = dialectOf(decode(start.subarray(0, 4096), this.#options.encoding)) !== undefined;
    if (this.#isIbm) return;
    this.#buffered = undefined;
    this.#parser.push(start, sink);
  }

  #end(sink: Sink): void {
    this.ended = true;
    if (this.#buffered) this.#detectFormat(sink);
    if (this.#buffered) reportIbmBytes(this.path, Buffer.concat(this.#buffered), this.#options, sink);
    else {
      this.#parser.end(sink);
      checkHasRecords(this.path, this.#parser, sink, true);
    }
  }
}

function unlessIdle<Result>(promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, IDLE_TIMEOUT_MS, undefined);
    void promise.then((result) => {
      clearTimeout(timer);
      resolve(result);
    });
  });
}
