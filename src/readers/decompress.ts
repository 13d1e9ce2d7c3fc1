import { decompressWithProgram } from './compression/program.js';
import { type Compression, compressionOf, FORMAT_BYTES } from './formats.js';

type Bytes = AsyncIterable<Buffer>;

const DECODERS: Record<Compression & string, () => Promise<(source: Bytes) => AsyncGenerator<Buffer>>> = {
  gzip: async () => (await import('./compression/gzip.js')).decompressGzip,
  xz: async () => (await import('./compression/xz.js')).decompressXz,
  zstd: async () => (await import('./compression/zstd.js')).decompressZstd,
};

/** A compressed file can be compressed again, as when it is downloaded. */
const MAX_LAYERS = 3;

/** The limit against decompression bombs: twice the best ratio that gzip can reach. */
const MAX_RATIO = 2000;
const ALWAYS_ALLOWED_BYTES = 2 * 1024 ** 3;

/** A stream's content, decompressed if needed. `onRead` gets the number of compressed bytes as they are read. */
export async function* decompressed(stream: Bytes, onRead: (bytes: number) => void): AsyncGenerator<Buffer> {
  let [read, produced] = [0, 0];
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
    // xz-decompress decodes one stream at a time, so xz inside xz would deadlock.
    if (layers.length === MAX_LAYERS || (format === 'xz' && layers.includes('xz')))
      throw new Error('it is compressed over and over: decompress it once yourself');
    layers.push(format);
    const decoded =
      typeof format === 'string' ? (await DECODERS[format]())(content) : decompressWithProgram(format.program, content);
    [start, content] = await peek(decoded, hasMagic);
  }
  for await (const chunk of content) {
    produced += chunk.length;
    if (produced > Math.max(ALWAYS_ALLOWED_BYTES, MAX_RATIO * read))
      throw new Error(`it grows past the limit of 2 GiB or ${MAX_RATIO} times its size: decompress it yourself`);
    onRead(0);
    yield chunk;
  }
}

/** Returns the decompressed `start` of a stream, and `all` of it unchanged. Its reader reports any damage. */
export async function sniff(stream: Bytes): Promise<{ start: Buffer; all: Bytes }> {
  const source = stream[Symbol.asyncIterator]();
  const seen: Buffer[] = [];
  let sourceError: unknown;
  async function* recorded(): AsyncGenerator<Buffer> {
    try {
      for (let next = await source.next(); !next.done; next = await source.next()) {
        seen.push(next.value);
        yield next.value;
      }
    } catch (failure) {
      sourceError = failure;
    }
  }
  const content = decompressed(recorded(), () => {});
  // One line of text rules out an archive, and a live log may be slow to send more.
  const isEnough = (bytes: Buffer): boolean =>
    bytes.length >= FORMAT_BYTES || (bytes.length > 10 && bytes.includes(0x0a) && !bytes.includes(0));
  const [start] = await peek(content, isEnough).catch(() => [Buffer.alloc(0)] as const);
  await content.return(undefined);
  if (sourceError) throw sourceError;
  return { start: start.subarray(0, 4096), all: prepended(seen, source) };
}

function hasMagic(start: Buffer): boolean {
  return start.length >= 6;
}

/** Returns the start of a stream, and the whole stream including that start. */
export async function peek(stream: Bytes, isEnough: (start: Buffer) => boolean): Promise<[Buffer, Bytes]> {
  const source = stream[Symbol.asyncIterator]();
  let start: Buffer = Buffer.alloc(0);
  while (!isEnough(start)) {
    const next = await source.next();
    if (next.done) break;
    start = start.length === 0 ? next.value : Buffer.concat([start, next.value]);
  }
  return [start, prepended([start], source)];
}

async function* prepended(first: Buffer[], rest: AsyncIterator<Buffer>): AsyncGenerator<Buffer> {
  try {
    yield* first;
    for (let next = await rest.next(); !next.done; next = await rest.next()) yield next.value;
  } finally {
    await rest.return?.();
  }
}
