import { XzReadableStream } from 'xz-decompress';

export async function* decompressXz(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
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
    const isDecoderError = /error code/.test((failure as Error).message);
    throw isDecoderError ? new Error('bad xz data, or rare options that only "xz -dk" can undo') : failure;
  } finally {
    // xz-decompress reads ahead, and decodes no other stream until this one is cancelled. Let its read finish first.
    await new Promise((resolve) => setImmediate(resolve));
    await output.cancel().catch(() => {});
  }
}
