import type { Readable } from 'node:stream';
import { MAX_RECORD_BYTES } from '../record/format.js';
import { decode, SIZE_LIMIT } from './encoding.js';
import { dialectOf } from './ibm/dialect.js';
import { ibmTarget } from './ibm/open.js';
import { reportIbmBytes } from './ibm/reader.js';
import { LogParser } from './log/log-parser.js';
import { checkHasRecords } from './log/no-records.js';
import { type Reader, type ReadOptions, type Sink, StoreError, type Target } from './reader.js';
import { unzipped } from './unzip.js';

/** Enough for the first line of any IBM file, in UTF-16 too. */
const SNIFF_BYTES = 400;

/** When following, a read returns once the stream has been silent for this long. */
const LULL = 100;

/** What can be read only once, from start to end: standard input, a pipe, or a gzip file. */
export class StreamReader implements Reader {
  readonly path: string;
  ended = false;
  readonly #stream: Readable;
  readonly #options: ReadOptions;
  readonly #chunks: AsyncIterator<Buffer>;
  readonly #parser: LogParser;
  readonly #size: number | undefined;
  #next: Promise<IteratorResult<Buffer>> | undefined;
  /** The start of the stream, until its format is known; and all of it if that is one of IBM's. */
  #held: Buffer[] | undefined = [];
  #heldBytes = 0;
  #isIbm = false;
  #sink: Sink | undefined;

  constructor(path: string, stream: Readable, options: ReadOptions, size?: number) {
    this.path = path;
    this.#stream = stream;
    this.#options = options;
    this.#size = size;
    this.#chunks = unzipped(stream, (bytes) => this.#sink?.progress(bytes, 0));
    this.#parser = new LogParser(path, options);
  }

  targets(): Target[] {
    if (this.#isIbm || this.#parser.found.liberty > 0) return [ibmTarget(this.path)];
    return [{ kind: 'read-only', path: this.path, reason: 'it is a copy of a store, which no process reads back' }];
  }

  async read(sink: Sink): Promise<void> {
    if (!this.#sink) sink.progress(0, this.#size ?? 0);
    this.#sink = sink;
    const isLive = this.#options.follow && this.#size === undefined;
    for (const deadline = performance.now() + 3 * LULL; !this.ended; ) {
      this.#next ??= this.#chunks.next().catch((failure: Error) => {
        this.#sink?.warn(`${this.path}: cannot be read to its end (${failure.message}); the rest is skipped.`);
        this.#parser.found.damaged++;
        return { done: true, value: undefined };
      });
      const next = await (isLive ? orLull(this.#next) : this.#next);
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

  #pause(sink: Sink, isSilent: boolean): void {
    // A few whole lines that are not IBM's may be all that comes for a long time.
    if (this.#held?.at(-1)?.at(-1) === 0x0a && !this.#isIbm && this.#heldBytes > 20) this.#decide(sink);
    if (!this.#held) this.#parser.pause(sink, isSilent);
  }

  #push(chunk: Buffer, sink: Sink): void {
    if (!this.#held) {
      this.#parser.push(chunk, sink);
      return;
    }
    this.#held.push(chunk);
    this.#heldBytes += chunk.length;
    if (this.#heldBytes > MAX_RECORD_BYTES) throw new StoreError(`${this.path} is larger than ${SIZE_LIMIT}.`);
    if (!this.#isIbm && (this.#heldBytes >= SNIFF_BYTES || chunk.includes('"ffdc"'))) this.#decide(sink);
  }

  #decide(sink: Sink): void {
    const start = Buffer.concat(this.#held ?? []);
    this.#isIbm = dialectOf(decode(start.subarray(0, 4096), this.#options.encoding)) !== undefined;
    if (this.#isIbm) return;
    this.#held = undefined;
    this.#parser.push(start, sink);
  }

  #end(sink: Sink): void {
    this.ended = true;
    if (this.#held) this.#decide(sink);
    if (this.#held) reportIbmBytes(this.path, Buffer.concat(this.#held), this.#options, sink);
    else {
      this.#parser.end(sink);
      checkHasRecords(this.path, this.#parser, sink, true);
    }
  }
}

function orLull<Result>(promise: Promise<Result>): Promise<Result | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LULL, undefined);
    void promise.then((result) => {
      clearTimeout(timer);
      resolve(result);
    });
  });
}
