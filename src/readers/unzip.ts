import { throughProgram } from './compression/program.js';
import { type Compression, compressionOf, FORMAT_BYTES } from './formats.js';

type Bytes = AsyncIterable<Buffer>;

const DECODERS: Record<Compression & string, () => Promise<(source: Bytes) => AsyncGenerator<Buffer>>> = {
  gzip: async () => (await import('./compression/gzip.js')).gunzipped,
  xz: async () => (await import('./compression/xz.js')).unxzed,
  zstd: async () => (await import('./compression/zstd.js')).unzstded,
};

/** A download can be compressed once more on its way. */
const MAX_LAYERS = 3;

/** Twice what gzip can achieve. Only a stream of next to nothing but repeats gets there. */
const MAX_RATIO = 2000;
const ANY_RATIO_BYTES = 2 * 1024 ** 3;

/** A stream's content, decompressed if need be. `onRead` is told of the bytes as they come, before that. */
export async function* unzipped(stream: Bytes, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  let [read, given] = [0, 0];
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of stream) {
      read += chunk.length;
      onRead(chunk.length);
      yield chunk;
    }
  }
  let [start, content] = await peek(counted(), hasMagic);
  const layers: Compression[] = [];
  for (let format = compressionOf(start); format; format = compressionOf(start)) {
    // The xz decoder serves one stream at a time, so a second inside it would wait for ever.
    if (layers.length === MAX_LAYERS || (format === 'xz' && layers.includes('xz')))
      throw new Error('it is compressed over and over: decompress it once yourself');
    layers.push(format);
    const decoded =
      typeof format === 'string' ? (await DECODERS[format]())(content) : throughProgram(format.program, content);
    [start, content] = await peek(decoded, hasMagic);
  }
  for await (const chunk of content) {
    given += chunk.length;
    if (given > Math.max(ANY_RATIO_BYTES, MAX_RATIO * read))
      throw new Error(`it grows past the limit of 2 GiB or ${MAX_RATIO} times its size: decompress it yourself`);
    onRead(0);
    yield chunk;
  }
}

/** Enough of a stream's content to tell its format by, and all of the stream as it came. Damage is left for its reader. */
export async function sniff(stream: Bytes): Promise<{ start: Buffer; all: Bytes }> {
  const source = stream[Symbol.asyncIterator]();
  const seen: Buffer[] = [];
  let fault: unknown;
  async function* recorded(): AsyncGenerator<Buffer> {
    try {
      for (let next = await source.next(); !next.done; next = await source.next()) {
        seen.push(next.value);
        yield next.value;
      }
    } catch (failure) {
      fault = failure;
    }
  }
  const content = unzipped(recorded(), () => {});
  // A line of text is no archive, and a live log may be slow to send more.
  const isEnough = (bytes: Buffer): boolean =>
    bytes.length >= FORMAT_BYTES || (bytes.length > 10 && bytes.includes(0x0a) && !bytes.includes(0));
  const [start] = await peek(content, isEnough).catch(() => [Buffer.alloc(0)] as const);
  await content.return(undefined);
  if (fault) throw fault;
  return { start: start.subarray(0, 4096), all: joined(seen, source) };
}

function hasMagic(start: Buffer): boolean {
  return start.length >= 6;
}

/** The start of a stream, and the stream with that start still in it. */
export async function peek(stream: Bytes, isEnough: (start: Buffer) => boolean): Promise<[Buffer, Bytes]> {
  const source = stream[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (!isEnough(start)) {
    const next = await source.next();
    if (next.done) break;
    start = start.length === 0 ? next.value : Buffer.concat([start, next.value]);
  }
  return [start, joined([start], source)];
}

async function* joined(first: Buffer[], rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* first;
    for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
  } finally {
    await rest.return?.();
  }
}
