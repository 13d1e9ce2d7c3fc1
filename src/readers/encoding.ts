import { isAscii, isUtf8 } from 'node:buffer';
import { MAX_RECORD_BYTES } from '../record/format.js';
import { decodeCodePage, firstMojibake } from './code-pages.js';
import { type ReadOptions, type Sink, StoreError } from './reader.js';

export const SIZE_LIMIT = `the limit of ${MAX_RECORD_BYTES / 1024 / 1024} MiB`;

function isGzip(start: Buffer): boolean {
  return start[0] === 0x1f && start[1] === 0x8b;
}

/** Detects UTF-16 by its byte-order mark, or by the zero byte in each of the first three characters. */
export function utf16Of(start: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (start[0] === 0xff && start[1] === 0xfe) return 'utf-16le';
  if (start[0] === 0xfe && start[1] === 0xff) return 'utf-16be';
  if (start[0] !== 0 && start[1] !== 0) return undefined;
  const zeros = Array.from(start.subarray(0, 6), (byte) => (byte === 0 ? '0' : 'x')).join('');
  return zeros === 'x0x0x0' ? 'utf-16le' : zeros === '0x0x0x' ? 'utf-16be' : undefined;
}

/** Decodes a file or its start: as UTF-16 if detected, else UTF-8 if it is valid, else `encoding` or Windows-1252. */
export function decode(bytes: Buffer, encoding?: string): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  const hasBom = bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf;
  if (hasBom) return bytes.toString('utf8', 3);
  const isUnicode = encoding === undefined ? mayBeUtf8(bytes) : isSurelyUtf8(bytes);
  return isUnicode ? bytes.toString() : decodeCodePage(bytes, encoding ?? 'windows-1252');
}

/** Warns, once for all files, if `decode` falls back to Windows-1252 and the result looks garbled. */
export function warnOfEncoding(bytes: Buffer, path: string, { encoding }: ReadOptions, sink: Sink): void {
  if (encoding !== undefined || isUtf8(bytes) || utf16Of(bytes) || mayBeUtf8(bytes)) return;
  const mojibake = firstMojibake(decode(bytes))?.replace(/[\x80-\x9f]/g, '?');
  if (mojibake === undefined) return;
  sink.warn(
    `${path} is not UTF-8, and as Windows-1252 it has text like "${mojibake.slice(0, 20)}". Name its encoding, as in --encoding shift_jis, gbk, big5, cp949, windows-1251 or windows-1252.`,
    'encoding',
  );
}

/** A file's first `limit` bytes, gunzipped if needed. `isWhole` says that the whole file was read. */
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

/** Like `readBytes`, but decoded. With a `sink`, it warns of garbled text. */
export function readStart(
  path: string,
  limit: number,
  options: ReadOptions,
  sink?: Sink,
): { text: string; isWhole: boolean } {
  const { bytes, isWhole } = readBytes(path, limit, options);
  if (sink) warnOfEncoding(bytes, path, options, sink);
  return { text: decode(bytes, options.encoding), isWhole };
}

export function readText(path: string, options: ReadOptions, sink?: Sink): string {
  return readStart(path, Infinity, options, sink).text;
}

function mayBeUtf8(bytes: Buffer): boolean {
  return isUtf8(bytes) || endsInsideUtf8(bytes) || isMostlyUtf8(bytes);
}

/** `--encoding` applies to all files, though some may be UTF-8. One or two valid UTF-8 characters can be chance. */
function isSurelyUtf8(bytes: Buffer): boolean {
  if (isAscii(bytes) || !(isUtf8(bytes) || endsInsideUtf8(bytes))) return false;
  return bytes.toString().replace(/[^\x80-\ufffc]+/g, '').length > 2;
}

/** A file that is half written, or read in part, can stop in the middle of a character. */
function endsInsideUtf8(bytes: Buffer): boolean {
  const lead = bytes.subarray(-3).findLastIndex((byte) => byte >= 0xc2);
  return lead >= 0 && bytes.at(-1) !== 0x0a && isUtf8(bytes.subarray(0, Math.max(0, bytes.length - 3) + lead));
}

/** Windows-1252 is hardly ever valid UTF-8 by chance, so mostly valid text is UTF-8 with a few damaged bytes. */
function isMostlyUtf8(bytes: Buffer): boolean {
  const text = bytes.toString();
  const invalid = text.length - text.replaceAll('\ufffd', '').length;
  return text.replace(/[^\u00a0-\ufffc]+/g, '').length > 2 * invalid;
}
