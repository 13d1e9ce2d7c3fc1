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
import { sleepSync } from './clock.js';
import type { FileOptions } from './provider.js';

export const DEFAULT_MODE = 0o600;

let temporaryPrefix: string | undefined;
let temporaryCount = 0;

/** Windows refuses a rename over a file that a reader has open, which is a matter of milliseconds. */
const BUSY = process.platform === 'win32' ? ['EPERM', 'EACCES', 'EBUSY'] : [];
const RENAME_TRIES = 10;

/** Writes a file atomically, under a temporary name that is then renamed. */
export function writeAtomically(directory: string, name: string, text: string, options: FileOptions): void {
  const file = new AtomicFile(directory, options);
  try {
    file.write(text);
    file.commitAs(name);
  } finally {
    file.release();
  }
}

/** A new file that is written under a temporary name, so that it appears whole or not at all. */
export class AtomicFile {
  readonly #directory: string;
  readonly #options: FileOptions;
  readonly #temporary: string;
  readonly #fd: number;
  #state: 'open' | 'closed' | 'committed' = 'open';

  constructor(directory: string, options: FileOptions) {
    temporaryPrefix ??= `.ffdc-${randomId()}`;
    this.#directory = directory;
    this.#options = options;
    this.#temporary = `${directory}${sep}${temporaryPrefix}-${temporaryCount++}.tmp`;
    this.#fd = openSync(this.#temporary, 'wx', options.mode);
  }

  /** `writeSync` nearly always writes everything. If not, writing the rest throws the reason, such as ENOSPC. */
  write(text: string): void {
    const written = writeSync(this.#fd, text);
    if (written < Buffer.byteLength(text)) writeFileSync(this.#fd, Buffer.from(text).subarray(written));
  }

  commitAs(name: string): void {
    applyMode(this.#fd, this.#options);
    if (this.#options.durable) sync(this.#fd);
    this.#close();
    replace(this.#temporary, `${this.#directory}${sep}${name}`);
    this.#state = 'committed';
    if (this.#options.durable) syncDirectory(this.#directory);
  }

  /** Closes and deletes the temporary file, unless it was committed. */
  release(): void {
    if (this.#state === 'committed') return;
    remove(this.#temporary);
    if (this.#state === 'open') this.#close();
  }

  #close(): void {
    this.#state = 'closed';
    closeSync(this.#fd);
  }
}

function replace(from: string, to: string): void {
  for (let tries = 1; ; tries++) {
    try {
      renameSync(from, to);
      return;
    } catch (error) {
      if (tries === RENAME_TRIES || !BUSY.includes(codeOf(error) ?? '')) throw error;
      sleepSync(1);
    }
  }
}

/** Sets the file's owner, if one is given, and a configured mode regardless of the umask. */
export function applyMode(fd: number, { mode, owner }: FileOptions): void {
  if (mode !== DEFAULT_MODE) unlessDenied(() => fchmodSync(fd, mode));
  if (owner) fchownSync(fd, owner.uid, owner.gid);
}

export function sync(fd: number): void {
  unlessDenied(() => fsyncSync(fd));
}

/** Ignores ERR_ACCESS_DENIED, which `--permission` throws for some calls on descriptors. The file is still usable. */
function unlessDenied(work: () => void): void {
  try {
    work();
  } catch (error) {
    if (codeOf(error) !== 'ERR_ACCESS_DENIED') throw error;
  }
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
  // `mkdirSync` with `recursive` never returns for some paths, such as one under /proc.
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
