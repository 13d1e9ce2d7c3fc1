import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import { type Entry, fromRandomAccessReaderPromise, getFileNameLowLevel, RandomAccessReader } from 'yauzl';
import type { Member } from './member.js';

type Read = (length: number, position: number) => Buffer;

const END_RECORD_BYTES = 22;
const DEFLATED = 8;
const METHODS: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz', 98: 'PPMd' };

/** A stream costs more than inflating a file of up to this size at once, and a store is thousands of small files. */
const PIECE = 256 * 1024;

/** The members of a zip, by the directory at its end. `onRead` is told of the packed bytes that have been dealt with. */
export async function* zipMembers(read: Read, size: number, onRead: (bytes: number) => void): AsyncGenerator<Member> {
  const zip = await fromRandomAccessReaderPromise(new Source(read), endOf(read, size), {
    decodeStrings: false,
    autoClose: false,
  });
  for await (const entry of zip.eachEntry()) {
    const name = nameOf(entry);
    const reason = obstacleOf(entry);
    let left = entry.compressedSize;
    const readOn: Read = (length, position) => {
      left -= length;
      onRead(length);
      return read(length, position);
    };
    async function* content(): AsyncGenerator<Buffer> {
      const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
      yield* checked(inflated(entry, readOn, fileDataStart), entry);
    }
    const isSymbolicLink = entry.externalFileAttributes >>> 28 === 0xa;
    if (/[/\\]$/.test(name)) yield { kind: 'directory', name };
    else if (reason) yield { kind: 'unreadable', name, reason };
    else if (!isSymbolicLink) yield { kind: 'file', name, size: entry.uncompressedSize, content };
    onRead(left);
  }
}

/** Transfers can add a line break or padding, which yauzl refuses. The last record ends with its comment. */
function endOf(read: Read, size: number): number {
  const from = Math.max(0, size - PIECE);
  const tail = read(size - from, from);
  const at = tail.lastIndexOf('PK\x05\x06', -END_RECORD_BYTES);
  return at < 0 ? size : Math.min(size, from + at + END_RECORD_BYTES + tail.readUInt16LE(at + END_RECORD_BYTES - 2));
}

/** Most archivers write UTF-8 without saying so. */
function nameOf({ fileNameRaw: raw, generalPurposeBitFlag: flags, extraFields }: Entry): string {
  return isUtf8(raw) ? raw.toString() : getFileNameLowLevel(flags, raw, extraFields, false);
}

function obstacleOf(entry: Entry): string | undefined {
  const method = entry.compressionMethod;
  if (entry.isEncrypted()) return 'are encrypted. Unpack it first with its password, as with "7z x"';
  if (method === 0 || method === DEFLATED) return undefined;
  return `are compressed with ${METHODS[method] ?? `method ${method}`}, which ffdc cannot read. Unpack it first, as with "7z x"`;
}

async function* inflated(entry: Entry, read: Read, start: number): AsyncGenerator<Buffer> {
  const { compressionMethod: method, compressedSize: size, uncompressedSize } = entry;
  function* pieces(): Generator<Buffer> {
    for (let from = 0; from < size; from += PIECE) yield read(Math.min(PIECE, size - from), start + from);
  }
  if (method !== DEFLATED || size === 0) yield* pieces();
  else if (Math.max(size, uncompressedSize) <= PIECE)
    yield inflateRawSync(read(size, start), { maxOutputLength: PIECE });
  else yield* Readable.from(pieces()).compose(createInflateRaw({ chunkSize: PIECE }));
}

/** The limits go by the size that an entry states, so it is held to that. */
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

/** Lets yauzl read a zip that may itself lie in an archive. */
class Source extends RandomAccessReader {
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
