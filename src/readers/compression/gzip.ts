import { createGunzip } from 'node:zlib';

/** Each piece can grow a thousandfold. The first is small, since a look at the start may be all that is wanted. */
const FIRST_PIECE = 2 * 1024;
const PIECE = 32 * 1024;

/** Written to by hand: a stream that fails drops what it has buffered, which is everything before the damage. */
export async function* gunzipped(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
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
    let length = FIRST_PIECE;
    for await (const chunk of source) {
      for (let from = 0; from < chunk.length && !isClosed; from += length, length = PIECE) {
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
