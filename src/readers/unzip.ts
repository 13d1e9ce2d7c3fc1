import type { Readable } from 'node:stream';
import { isGzip } from './encoding.js';

/** A stream's content, unzipped if it is gzip. `onRead` is told of the bytes as they come, before that. */
export async function* unzipped(stream: Readable, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  const source: AsyncIterableIterator<Buffer> = stream[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < 2) {
    const next = await source.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    onRead(start.length);
    yield start;
    for await (const chunk of source) {
      onRead(chunk.length);
      yield chunk;
    }
  }
  if (!isGzip(start)) return yield* all();

  // Written to by hand: a stream that fails drops what it has buffered, which is everything before the damage.
  const gunzip = process.getBuiltinModule('node:zlib').createGunzip({ chunkSize: 256 * 1024 });
  const output: Buffer[] = [];
  gunzip.on('data', (chunk: Buffer) => output.push(chunk));
  const closed = new Promise<Error | undefined>((resolve) =>
    gunzip.on('error', resolve).on('end', () => resolve(undefined)),
  );
  let onClosed: () => void = () => {};
  let isClosed = false;
  void closed.then(() => {
    isClosed = true;
    onClosed();
  });
  for await (const chunk of all()) {
    // In small pieces, since each can grow a thousandfold.
    for (let from = 0; from < chunk.length && !isClosed; from += 32 * 1024) {
      await new Promise<void>((resolve) => {
        onClosed = resolve;
        gunzip.write(chunk.subarray(from, from + 32 * 1024), () => resolve());
      });
      yield* output.splice(0);
    }
  }
  gunzip.end();
  const failure = await closed;
  yield* output.splice(0);
  if (failure) throw failure;
}
