import { Decompress } from 'fzstd';

/** Small, since four bytes can expand to 128 KiB, and the whole output of one write is in memory at once. */
const WRITE_BYTES = 1024;

export async function* decompressZstd(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const output: Buffer[] = [];
  const decoder = new Decompress((block) => output.push(Buffer.from(block)));
  function* decoded(piece: Buffer, isLast: boolean): Generator<Buffer> {
    try {
      decoder.push(piece, isLast);
    } finally {
      // Blocks that were decoded before an error are still returned.
      yield* output.splice(0);
    }
  }
  for await (const chunk of source)
    for (let at = 0; at < chunk.length; at += WRITE_BYTES) yield* decoded(chunk.subarray(at, at + WRITE_BYTES), false);
  yield* decoded(Buffer.alloc(0), true);
}
