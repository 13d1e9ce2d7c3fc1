import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { type Entry, fromRandomAccessReaderPromise, getFileNameLowLevel, RandomAccessReader } from 'yauzl';
import type { Member } from './member.js';

type Read = (length: number, position: number) => Buffer;

const END_RECORD_BYTES = 22;
const DEFLATED = 8;
const METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz', 98: 'PPMd' };

/** Files up to this size are inflated in one call. That is cheaper than a stream, and a store has thousands. */
const CHUNK_BYTES = 256 * 1024;

/** Yields the members in a zip's central directory. `onRead` gets the number of compressed bytes read or skipped. */
export async function* zipMembers(read: Read, size: number, onRead: (bytes: number) => void): AsyncGenerator<Member> {
  const zip = await fromRandomAccessReaderPromise(new ZipSource(read), endOf(read, size), {
    decodeStrings: false,
    autoClose: false,
  });
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry);
    const reason = unreadableReason(entry);
    let left = entry.compressedSize;
    const readWithProgress: Read = (length, position) => {
      left -= length;
      onRead(length);
      return read(length, position);
    };
    async function* content(): AsyncGenerator<Buffer> {
      const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
      yield* checked(inflated(entry, readWithProgress, fileDataStart), entry);
    }
    const isSymbolicLink = entry.externalFileAttributes >>> 28 === 0xa;
    if (/[/\\]$/.test(name)) yield { kind: 'directory', name };
    else if (reason) yield { kind: 'unreadable', name, reason };
    else if (!isSymbolicLink) yield { kind: 'file', name, size: entry.uncompressedSize, content };
    onRead(left);
  }
}

/** Where the zip really ends. A transfer can append a line break or padding, which yauzl rejects. */
function endOf(read: Read, size: number): number {
  const from = Math.max(0, size - CHUNK_BYTES);
  const tail = read(size - from, from);
  const at = tail.lastIndexOf('PK\x05\x06', -END_RECORD_BYTES);
  return at < 0 ? size : Math.min(size, from + at + END_RECORD_BYTES + tail.readUInt16LE(at + END_RECORD_BYTES - 2));
}

/** Most archivers write names in UTF-8 without setting the flag for it. */
function nameOf({ fileNameRaw: raw, generalPurposeBitFlag: flags, extraFields }: Entry): string {
  return isUtf8(raw) ? raw.toString() : getFileNameLowLevel(flags, raw, extraFields, false);
}

function unreadableReason(entry: Entry): string | undefined {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) return 'are encrypted. Unpack it first with its password, as with "7z x"';
  if (method === 0 || method === DEFLATED) return undefined;
  return `are compressed with ${METHODS[method] ?? `method ${method}`}, which ffdc cannot read. Unpack it first, as with "7z x"`;
}

async function* inflated(entry: Entry, read: Read, start: number): AsyncGenerator<Buffer> {
  const { compressionMethod: method, compressedSize: size, uncompressedSize } = entry;
  function* chunks(): Generator<Buffer> {
    for (let from = 0; from < size; from += CHUNK_BYTES) yield read(Math.min(CHUNK_BYTES, size - from), start + from);
  }
  if (method !== DEFLATED || size === 0) yield* chunks();
  else if (Math.max(size, uncompressedSize) <= CHUNK_BYTES)
    yield inflateRawSync(read(size, start), { maxOutputLength: CHUNK_BYTES });
  else yield* Readable.from(chunks()).compose(createInflateRaw({ chunkSize: CHUNK_BYTES }));
}

/** Checks the CRC and the size. `UnpackLimits` counts the size that an entry states, so it must not be larger. */
async function* checked(chunks: AsyncIterable<Buffer>, entry: Entry): AsyncGenerator<Buffer> {
  let [size, sum] = [0, 0];
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > entry.uncompressedSize) throw new Error('it is larger than the archive says');
    sum = crc32(chunk, sum);
    yield chunk;
  }
  if (sum !== entry.crc32) throw new Error('its checksum is wrong');
}

/** Lets yauzl read a zip through `Files`, since the zip may be inside another archive. */
class ZipSource extends RandomAccessReader {
  readonly #read: Read;

  constructor(read: Read) {
    super();
    this.#read = read;
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (failure: Error | null, bytes?: number) => void,
  ): void {
    try {
      process.nextTick(done, null, this.#read(length, position).copy(buffer, offset));
    } catch (failure) {
      process.nextTick(done, failure);
    }
  }
}
