import { findProgram } from './compression/program.js';
import { utf16Of } from './encoding.js';
import { StoreError } from './reader.js';

export type Compression = 'gzip' | 'xz' | 'zstd' | { program: string };
export type Archive = 'zip' | 'tar';
type ExternalFormat = [start: RegExp, format: string, unpackCommand: string];

/** How many bytes are needed to tell a file's format. The longest signature is a tar header. */
export const FORMAT_BYTES = 512;

/** Each format's first bytes, in hex. Zstandard can also start with a skippable frame, as pzstd writes. */
const COMPRESSIONS: [RegExp, Compression][] = [
  [/^1f8b/, 'gzip'],
  [/^fd377a585a00/, 'xz'],
  [/^(?:28b52ffd|5.2a4d18)/, 'zstd'],
];

/** Rarer compressions. They are read through the program that the command names, if it is installed. */
const BY_PROGRAM: ExternalFormat[] = [
  [/^425a683[1-9]3141/, 'bzip2', 'bzip2 -dk'],
  [/^(?:04224d18|02214c18)/, 'LZ4', 'lz4 -d'],
  [/^1f9d/, 'compress (.Z)', 'gzip -dk'],
  [/^5d0000..0/, 'LZMA', 'xz -dk'],
  [/^4c5a495001/, 'lzip', 'lzip -dk'],
  [/^894c5a4f00/, 'lzop', 'lzop -d'],
];

/** Formats that are recognised only to tell the user how to unpack them. Brotli has no signature, only `.br`. */
const UNREADABLE: ExternalFormat[] = [
  ...BY_PROGRAM,
  [/^377abcaf271c/, '7z', '7z x'],
  [/^526172211a07/, 'RAR', 'unrar x'],
  [/^4d53434600000000/, 'cabinet', 'cabextract'],
  [/^(?:30373037303[127]3|c771)/, 'cpio', 'cpio -id <'],
  [/^504b0708/, 'split zip', '7z x'],
];

export function compressionOf(start: Buffer): Compression | undefined {
  const hex = start.toString('hex', 0, 6);
  const command = BY_PROGRAM.find(([pattern]) => pattern.test(hex))?.[2];
  const program = command && findProgram(command.replace(/ .*/, ''));
  return program ? { program } : COMPRESSIONS.find(([pattern]) => pattern.test(hex))?.[1];
}

/** Goes by the file's name if it starts with unknown binary data, as a damaged or split archive does. */
export function archiveOf(start: Buffer, name = ''): Archive | undefined {
  if (/^504b(?:0304|0506|3030504b)/.test(start.toString('hex', 0, 6))) return 'zip';
  if (isTarHeader(start)) return 'tar';
  if (!isBinary(start) || compressionOf(start) || unreadableFormat(name, start)) return undefined;
  return /\.zip$/i.test(name) ? 'zip' : hasArchiveName(name) ? 'tar' : undefined;
}

/** The error for an archive or a compression format that ffdc cannot read. */
export function unreadableFormat(path: string, start: Buffer): StoreError | undefined {
  const hex = start.toString('hex', 0, 10);
  const [, format, command] =
    UNREADABLE.find(([pattern]) => pattern.test(hex)) ??
    (/\.(?:log|jsonl|tar|\d+)\.br$/.test(path) ? [undefined, 'Brotli', 'brotli -d'] : []);
  if (!format) return undefined;
  return new StoreError(
    `${path} is in the ${format} format, which ffdc cannot read. Unpack it first, as with "${command}". ffdc reads zip, tar, gzip, xz and zstd.`,
  );
}

/** NUL bytes alone do not make a file binary: a log that was truncated while open starts with them. */
export function isBinary(start: Buffer): boolean {
  return !utf16Of(start) && start.includes(0) && start.some((byte) => byte > 0 && byte < 9);
}

export function hasArchiveName(name: string): boolean {
  return /\.(?:zip|tar|tar\.\w+|t[gx]z|tzst|tbz2?|7z|rar)$/i.test(name);
}

/** Goes by the header's checksum, since the oldest tars lack "ustar". The sum counts its own field as spaces. */
function isTarHeader(start: Buffer): boolean {
  if (start.length < FORMAT_BYTES || !start.subarray(148, 156).includes(0)) return false;
  const sum = start.subarray(0, FORMAT_BYTES).reduce((all, byte, at) => all + (at >= 148 && at < 156 ? 0x20 : byte), 0);
  return sum === Number.parseInt(start.toString('latin1', 148, 156), 8);
}
