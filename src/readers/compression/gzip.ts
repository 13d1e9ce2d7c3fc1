import { createGunzip } from 'node:zlib';

/** Each write can expand a thousandfold. The first is small, since the caller may only want to detect the format. */
const FIRST_WRITE_BYTES = 2 * 1024;
const WRITE_BYTES = 32 * 1024;

/** Avoids `pipeline`: a stream that fails discards its buffered output, which is the data before the damage. */
export async function* decompressGzip(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const gunzip = createGunzip({ chunkSize: 256 * 1024 });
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
  try {
    let length = FIRST_WRITE_BYTES;
    for await (const chunk of source) {
      for (let from = 0; from < chunk.length && !isClosed; from += length, length = WRITE_BYTES) {
        await new Promise<void>((resolve) => {
          onClosed = resolve;
          gunzip.write(chunk.subarray(from, from + length), () => resolve());
        });
        yield* output.splice(0);
      }
    }
    gunzip.end();
    const failure = await closed;
    yield* output.splice(0);
    if (failure) throw failure;
  } finally {
    gunzip.destroy();
  }
}
