import { XzReadableStream } from 'xz-decompress';

export async function* unxzed(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const chunks = source[Symbol.asyncIterator]();
  const input = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const next = await chunks.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
    },
    { highWaterMark: 0 },
  );
  const output = new XzReadableStream(input).getReader();
  try {
    for (let next = await output.read(); !next.done; next = await output.read())
      yield Buffer.from(next.value.buffer, next.value.byteOffset, next.value.length);
  } catch (failure) {
    const isDecoders = /error code/.test((failure as Error).message);
    throw isDecoders ? new Error('bad xz data, or rare options that only "xz -dk" can undo') : failure;
  } finally {
    // The decoder reads ahead, and should be at rest before it is given up. Until then it serves no other stream.
    await new Promise((resolve) => setImmediate(resolve));
    await output.cancel().catch(() => {});
  }
}
