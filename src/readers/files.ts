import { closeSync, createReadStream, fstatSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Readable } from 'node:stream';

/** Where readers get their files: the disk, or an unpacked archive. Failures carry the codes of `node:fs`. */
export interface Files {
  list(directory: string): Entry[];
  /** Follows links. Undefined if nothing is there. */
  stat(path: string): FileStats | undefined;
  /** Up to `length` bytes. */
  read(path: string, length: number, position?: number): Buffer;
  stream(path: string): Readable;
}

export interface Entry {
  name: string;
  isFile(): boolean;
  isDirectory(): boolean;
}

export interface FileStats extends Omit<Entry, 'name'> {
  ino: number;
  size: number;
  mtimeMs: number;
  ctimeMs: number;
}

export const DISK: Files = {
  list: (directory) => readdirSync(directory, { withFileTypes: true }),
  stat: (path) => statSync(path, { throwIfNoEntry: false }),
  read(path, length, position = 0) {
    const fd = openSync(path, 'r');
    try {
      const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(fstatSync(fd).size - position, length)));
      return buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, position));
    } finally {
      closeSync(fd);
    }
  },
  stream: (path) => createReadStream(path),
};

export function existing(path: string, files: Files): FileStats {
  const stats = files.stat(path);
  if (!stats) throw noSuchFile(path);
  return stats;
}

export function noSuchFile(path: string): Error {
  return Object.assign(new Error(`${path} does not exist`), { code: 'ENOENT' });
}

/** The file that a path leads into as if it were a folder, as `web-2.zip/logs/app.log` does. */
export function fileAbove(path: string, files: Files): string | undefined {
  for (let step = path; step !== dirname(step); step = dirname(step)) {
    try {
      const stats = files.stat(step);
      if (stats) return step !== path && stats.isFile() ? step : undefined;
    } catch (failure) {
      if ((failure as NodeJS.ErrnoException).code !== 'ENOTDIR') throw failure;
    }
  }
  return undefined;
}
