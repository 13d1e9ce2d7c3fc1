import { Decompress } from 'fzstd';

/** Four bytes can stand for a block of 128 KiB, and all that a piece holds is in memory at once. */
const PIECE = 1024;

export async function* unzstded(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const output: Buffer[] = [];
  const decoder = new Decompress((block) => output.push(Buffer.from(block)));
  function* decoded(piece: Buffer, isLast: boolean): Generator<Buffer> {
    try {
      decoder.push(piece, isLast);
    } finally {
      // What came before the damage still counts.
      yield* output.splice(0);
    }
  }
  for await (const chunk of source)
    for (let from = 0; from < chunk.length; from += PIECE) yield* decoded(chunk.subarray(from, from + PIECE), false);
  yield* decoded(Buffer.alloc(0), true);
}
