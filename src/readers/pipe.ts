import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { sniff } from './decompress.js';
import { archiveOf, unreadableFormat } from './formats.js';
import { type OpenReader, type Reader, type ReadOptions, type Sink, type Target, unreadable } from './reader.js';

/** When following, a read returns after this long even if the pipe has sent nothing yet. */
const FIRST_BYTES_TIMEOUT_MS = 100;

/** Reads standard input or a named pipe, as a log or as an archive, depending on its first bytes. */
export class PipeReader implements Reader {
  readonly path: string;
  readonly #stream: Readable;
  readonly #options: ReadOptions;
  readonly #open: OpenReader;
  #identified: Promise<void> | undefined;
  #reader: Reader | undefined;
  #isArchiveRead = false;

  constructor(path: string, stream: Readable, options: ReadOptions, open: OpenReader) {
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
      ? Promise.race([this.#identified, sleep(FIRST_BYTES_TIMEOUT_MS)])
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
    const formatError = unreadableFormat(this.path, start);
    if (formatError) throw formatError;
    if (!archiveOf(start)) {
      this.#reader = new (await import('./stream.js')).StreamReader(this.path, Readable.from(all), this.#options);
      return;
    }
    // The whole archive is spooled first: a zip is read from its end, and the limits depend on the archive's size.
    const files = new (await import('./archive/unpacked-files.js')).UnpackedFiles(this.path);
    await files.addFile([], withProgress(all, sink));
    this.#reader = this.#open(this.path, { ...this.#options, files, follow: false, changes: undefined });
  }
}

async function* withProgress(chunks: AsyncIterable<Buffer>, sink: Sink): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    sink.progress(chunk.length, 0);
    yield chunk;
  }
}
