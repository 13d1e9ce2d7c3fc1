import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { archiveOf, unreadableFormat } from './formats.js';
import { type Open, type Reader, type ReadOptions, type Sink, type Target, unreadable } from './reader.js';
import { sniff } from './unzip.js';

/** When following, a read returns after this long even if nothing has come yet. */
const PATIENCE = 100;

/** Standard input or a named pipe. Its first bytes tell whether it is a log or an archive. */
export class PipeReader implements Reader {
  readonly path: string;
  readonly #stream: Readable;
  readonly #options: ReadOptions;
  readonly #open: Open;
  #identified: Promise<void> | undefined;
  #reader: Reader | undefined;
  #isArchiveRead = false;

  constructor(path: string, stream: Readable, options: ReadOptions, open: Open) {
    this.path = path;
    this.#stream = stream;
    this.#options = options;
    this.#open = open;
  }

  get ended(): boolean {
    return this.#reader?.ended ?? this.#isArchiveRead;
  }

  targets(): Target[] {
    return this.#reader?.targets() ?? [];
  }

  async read(sink: Sink): Promise<void> {
    this.#identified ??= this.#identify(sink).catch((failure) => Promise.reject(unreadable(this.path, failure)));
    await (this.#options.follow && !this.#reader
      ? Promise.race([this.#identified, sleep(PATIENCE)])
      : this.#identified);
    if (!this.#reader) return;
    this.#isArchiveRead = true;
    await this.#reader.read(sink);
  }

  close(): void {
    this.#stream.destroy();
  }

  async #identify(sink: Sink): Promise<void> {
    const { start, all } = await sniff(this.#stream);
    const refusal = unreadableFormat(this.path, start);
    if (refusal) throw refusal;
    if (!archiveOf(start)) {
      this.#reader = new (await import('./stream.js')).StreamReader(this.path, Readable.from(all), this.#options);
      return;
    }
    // Put aside whole: a zip is read from its end, and the limits go by an archive's size.
    const files = new (await import('./archive/unpacked.js')).Unpacked(this.path);
    await files.addFile([], reported(all, sink));
    this.#reader = this.#open(this.path, { ...this.#options, files, follow: false, changes: undefined });
  }
}

async function* reported(chunks: AsyncIterable<Buffer>, sink: Sink): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    sink.progress(chunk.length, 0);
    yield chunk;
  }
}
