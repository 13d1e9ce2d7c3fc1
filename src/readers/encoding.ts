import { isUtf8 } from 'node:buffer';
import { MAX_RECORD_BYTES } from '../record/format.js';
import { type ReadOptions, StoreError } from './reader.js';

/** Windows-1252 from 0x80 to 0x9f. Some Node.js releases decode that range as Latin-1, whatever the label says. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export const SIZE_LIMIT = `the limit of ${MAX_RECORD_BYTES / 1024 / 1024} MiB`;

function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** UTF-16 is told by its byte-order mark, or by the zero byte beside each of the first letters. */
export function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  const zeros = Array.from(start.subarray(0, 6), (byte) => (byte === 0 ? '0' : 'x')).join('');
  return zeros === 'x0x0x0' ? 'utf-16le' : zeros === '0x0x0x' ? 'utf-16be' : undefined;
}

/** Decodes a file or its first part: UTF-16 if it is that, else UTF-8 if it is valid, else `encoding` or Windows-1252. */
export function decode(bytes: Buffer, encoding?: string): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const isMarked = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  if (isMarked) return bytes.toString('utf8', 3);
  const decoder = encoding === undefined ? undefined : new TextDecoder(encoding);
  if (decoder && decoder.encoding !== 'windows-1252') return decoder.decode(bytes);
  if (!decoder && (isUtf8(bytes) || endsInsideUtf8(bytes) || isMostlyUtf8(bytes))) return bytes.toString();
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80] as string);
}

/** A file's first `limit` bytes, unzipped if need be. `isWhole` says that nothing was left unread. */
export function readBytes(path: string, limit: number, { files }: ReadOptions): { bytes: Buffer; isWhole: boolean } {
  const bytes = files.read(path, Math.min(limit, MAX_RECORD_BYTES + 1));
  if (bytes.length > MAX_RECORD_BYTES) throw new StoreError(`${path} is larger than ${SIZE_LIMIT}.`);
  const isWhole = bytes.length < limit;
  if (!isGzip(bytes)) return { bytes, isWhole };
  const { gunzipSync, constants } = process.getBuiltinModule('node:zlib');
  return {
    bytes: gunzipSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH, maxOutputLength: MAX_RECORD_BYTES }),
    isWhole,
  };
}

export function readStart(path: string, limit: number, options: ReadOptions): { text: string; isWhole: boolean } {
  const { bytes, isWhole } = readBytes(path, limit, options);
  return { text: decode(bytes, options.encoding), isWhole };
}

export function readText(path: string, options: ReadOptions): string {
  return readStart(path, Infinity, options).text;
}

/** A file that is half written, or read in part, can stop in the middle of a character. */
function endsInsideUtf8(bytes: Buffer): boolean {
  const lead = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc2);
  return lead >= 0 && bytes.at(-1) !== 0x0a && isUtf8(bytes.subarray(0, Math.max(0, bytes.length - 3) + lead));
}

/** Windows-1252 text is hardly ever valid UTF-8 by chance, so a stray byte among such characters is only that. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = bytes.toString();
  const invalid = text.length - text.replaceAll('\ufffd', '').length;
  return text.replace(/[^\u00a0-\ufffc]+/g, '').length > 2 * invalid;
}
