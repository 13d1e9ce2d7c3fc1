import {
  chmodSync,
  chownSync,
  closeSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  mkdirSync,
  openSync,
  renameSync,
  unlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, sep } from 'node:path';
import { randomId } from '../record/key.js';
import type { FileOptions } from './provider.js';

export const DEFAULT_MODE = 0o600;

let temporaryPrefix: string | undefined;
let temporaryCount = 0;

/** Writes a file so that it appears whole or not at all. */
export function writeWhole(directory: string, name: string, text: string, options: FileOptions): void {
  temporaryPrefix ??= `.ffdc-${randomId()}`;
  const temporary = `${directory}${sep}${temporaryPrefix}-${temporaryCount++}.tmp`;
  const fd = openSync(temporary, 'wx', options.mode);
  try {
    try {
      applyMode(fd, options);
      writeAll(fd, text);
      if (options.durable) fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
    renameSync(temporary, `${directory}${sep}${name}`);
  } catch (error) {
    remove(temporary);
    throw error;
  }
  if (options.durable) syncDirectory(directory);
}

/** One write nearly always takes it all. The rest is written only to learn why it did not. */
function writeAll(fd: number, text: string): void {
  const written = writeSync(fd, text);
  if (written < Buffer.byteLength(text)) writeFileSync(fd, Buffer.from(text).subarray(written));
}

/** A mode that was asked for holds whatever the umask is. */
export function applyMode(fd: number, { mode, owner }: FileOptions): void {
  if (mode !== DEFAULT_MODE) fchmodSync(fd, mode);
  if (owner) fchownSync(fd, owner.uid, owner.gid);
}

/** Makes a directory and its missing parents. Returns whether it was missing. */
export function makeDirectory(path: string, options: FileOptions): boolean {
  const mode = options.mode | ((options.mode & 0o444) >> 2);
  const make = (): boolean => {
    try {
      mkdirSync(path, mode);
    } catch (error) {
      if (codeOf(error) === 'EEXIST') return false;
      throw error;
    }
    if (options.mode !== DEFAULT_MODE) chmodSync(path, mode);
    if (options.owner) chownSync(path, options.owner.uid, options.owner.gid);
    if (options.durable) syncDirectory(dirname(path));
    return true;
  };
  // Node's own recursive mode never returns for some paths, such as one under /proc.
  try {
    return make();
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || dirname(path) === path) throw error;
    makeDirectory(dirname(path), options);
    return make();
  }
}

/** Returns whether this call removed the file. Another process may have been quicker. */
export function remove(path: string): boolean {
  try {
    unlinkSync(path);
    return true;
  } catch {
    return false;
  }
}

export function syncDirectory(path: string): void {
  try {
    const fd = openSync(path, 'r');
    try {
      fsyncSync(fd);
    } finally {
      closeSync(fd);
    }
  } catch {
    // Windows and some network file systems cannot sync a directory.
  }
}

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}
