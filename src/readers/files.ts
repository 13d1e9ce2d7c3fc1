import { closeSync, createReadStream, fstatSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Readable } from 'node:stream';

/** The file system that readers use: the disk, or an unpacked archive. Errors have the codes of `node:fs`. */
export interface Files {
  list(directory: string): DirectoryEntry[];
  /** Follows links. Undefined if nothing is there. */
  stat(path: string): FileStats | undefined;
  /** Reads up to `length` bytes. */
  read(path: string, length: number, position?: number): Buffer;
  stream(path: string): Readable;
}

export interface DirectoryEntry {
  name: string;
  isFile(): boolean;
  isDirectory(): boolean;
}

export interface FileStats extends Omit<DirectoryEntry, 'name'> {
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

export function statOrThrow(path: string, files: Files): FileStats {
  const stats = files.stat(path);
  if (!stats) throw noSuchFile(path);
  return stats;
}

export function noSuchFile(path: string): Error {
  return Object.assign(new Error(`${path} does not exist`), { code: 'ENOENT' });
}

/** The file that a path treats as a folder, such as `web-2.zip` in `web-2.zip/logs/app.log`. */
export function enclosingFile(path: string, files: Files): string | undefined {
  for (let ancestor = path; ancestor !== dirname(ancestor); ancestor = dirname(ancestor)) {
    try {
      const stats = files.stat(ancestor);
      if (stats) return ancestor !== path && stats.isFile() ? ancestor : undefined;
    } catch (failure) {
      if ((failure as NodeJS.ErrnoException).code !== 'ENOTDIR') throw failure;
    }
  }
  return undefined;
}
