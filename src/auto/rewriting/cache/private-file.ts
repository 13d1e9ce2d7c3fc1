import type { Stats } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { attempt } from '../../attempt.js';

const fs = process.getBuiltinModule('node:fs');
const { constants } = fs;
// Taken now, since the application may trace or mock them later.
const { closeSync, fstatSync, lstatSync, mkdirSync, openSync, readdirSync, readSync, unlinkSync, writeSync } = fs;
const { setImmediate } = process.getBuiltinModule('node:timers');

export const MAX_FILE_BYTES: number = 32 * 2 ** 20;
const MAX_OTHER_BYTES = 96 * 2 ** 20;
const MAX_OTHER_FILES = 63;
const OWN_NAME = /^[\da-f]{16}\.plans$/;
/** A link is not followed, and a pipe is not waited for. Windows has neither flag. */
const CAREFULLY = (constants.O_NOFOLLOW ?? 0) | (constants.O_NONBLOCK ?? 0);
const APPENDING = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT;

/** A file in the cache's folder that only this user can write, and that any number of processes append to. Nothing here throws. */
export class PrivateFile {
  readonly #path: string | undefined;
  #opened: { descriptor: number; size: number } | undefined;

  /** `id` is 16 hexadecimal digits. */
  constructor(id: string) {
    const folder = candidateFolders().find(isUsable);
    this.#path = folder && join(folder, `${id}.plans`);
  }

  read(): Buffer {
    this.#open(constants.O_RDONLY);
    const file = this.#opened;
    const buffer = Buffer.allocUnsafeSlow(Math.min(file?.size ?? 0, MAX_FILE_BYTES));
    const length = file && attempt(() => readSync(file.descriptor, buffer, 0, buffer.length, 0));
    this.#close();
    return buffer.subarray(0, length ?? 0);
  }

  /**
   * One write, so that it outlasts a kill and does not mix with another's. Returns false if the file is full. It stays
   * open until the event loop turns, since opening costs more than writing.
   */
  append(bytes: Buffer): boolean {
    if (!this.#opened && this.#open(APPENDING)) setImmediate(() => this.#close()).unref();
    const file = this.#opened;
    if (!file) return true;
    if (file.size + bytes.length > MAX_FILE_BYTES) return false;
    attempt(() => writeSync(file.descriptor, bytes) && file.size === 0 && removeOldest(this.#path as string));
    file.size += bytes.length;
    return true;
  }

  remove(): void {
    this.#close();
    attempt(() => this.#path && unlinkSync(this.#path));
  }

  #open(flags: number): boolean {
    this.#close();
    const descriptor = attempt(() => this.#path && openSync(this.#path, flags | CAREFULLY, 0o600));
    if (typeof descriptor !== 'number') return false;
    const stats = attempt(() => fstatSync(descriptor));
    this.#opened = { descriptor, size: stats?.size ?? 0 };
    if (!stats?.isFile() || !isPrivate(stats)) this.remove();
    return this.#opened !== undefined;
  }

  #close(): void {
    attempt(() => this.#opened && closeSync(this.#opened.descriptor));
    this.#opened = undefined;
  }
}

function candidateFolders(): string[] {
  const { FFDC_CACHE, XDG_CACHE_HOME, LOCALAPPDATA, HOME, TMPDIR } = process.env;
  if (FFDC_CACHE) return [resolve(FFDC_CACHE)];
  const inHome = HOME && join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache');
  const usual = XDG_CACHE_HOME || LOCALAPPDATA || inHome;
  const user = process.geteuid?.();
  // A service's user often has no home, or one that it cannot write.
  return [
    usual ? join(usual, 'ffdc') : '',
    user === undefined ? '' : join(TMPDIR || '/tmp', `ffdc-cache-${user}`),
  ].filter((folder) => isAbsolute(folder));
}

/** Makes the folder if need be. Its parent is made only inside a folder of this user's, which under `sudo` the home is not. */
function isUsable(folder: string): boolean {
  const statsOf = (path: string): Stats | undefined => attempt(() => lstatSync(path, { throwIfNoEntry: false }));
  if (!statsOf(folder)) {
    const parent = dirname(folder);
    if (!statsOf(parent) && isOwn(statsOf(dirname(parent)))) attempt(() => mkdirSync(parent, 0o700));
    attempt(() => mkdirSync(folder, 0o700));
  }
  const stats = statsOf(folder);
  return stats?.isDirectory() === true && isPrivate(stats);
}

function isOwn(stats: Stats | undefined): boolean {
  return stats !== undefined && (!process.geteuid || stats.uid === process.geteuid());
}

/** Windows has no such modes, and guards the user's own folder itself. */
function isPrivate(stats: Stats): boolean {
  return isOwn(stats) && (!process.geteuid || (stats.mode & 0o022) === 0);
}

/** Makes room for a new file, at the cost of those that were last used the longest ago. */
function removeOldest(kept: string): void {
  const folder = dirname(kept);
  const others = readdirSync(folder).flatMap((name) => {
    const path = join(folder, name);
    const stats = OWN_NAME.test(name) && path !== kept && lstatSync(path, { throwIfNoEntry: false });
    return stats ? [{ path, size: stats.size, usedAt: Math.max(stats.atimeMs, stats.mtimeMs) }] : [];
  });
  let bytes = 0;
  for (const [index, { path, size }] of others.sort((a, b) => b.usedAt - a.usedAt).entries()) {
    bytes += size;
    if (index >= MAX_OTHER_FILES || bytes > MAX_OTHER_BYTES) attempt(() => unlinkSync(path));
  }
}
