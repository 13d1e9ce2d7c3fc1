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
import { pause } from './clock.js';
import type { FileOptions } from './provider.js';

export const DEFAULT_MODE = 0o600;

let temporaryPrefix: string | undefined;
let temporaryCount = 0;

/** Windows refuses a rename over a file that a reader has open, which is a matter of milliseconds. */
const BUSY = process.platform === 'win32' ? ['EPERM', 'EACCES', 'EBUSY'] : [];
const RENAME_TRIES = 10;

export function writeWhole(directory: string, name: string, text: string, options: FileOptions): void {
  const file = new WholeFile(directory, options);
  try {
    file.write(text);
    file.appearAs(name);
  } finally {
    file.release();
  }
}

/** A new file that appears whole or not at all. */
export class WholeFile {
  readonly #directory: string;
  readonly #options: FileOptions;
  readonly #temporary: string;
  readonly #fd: number;
  #state: 'open' | 'closed' | 'appeared' = 'open';

  constructor(directory: string, options: FileOptions) {
    temporaryPrefix ??= `.ffdc-${randomId()}`;
    this.#directory = directory;
    this.#options = options;
    this.#temporary = `${directory}${sep}${temporaryPrefix}-${temporaryCount++}.tmp`;
    this.#fd = openSync(this.#temporary, 'wx', options.mode);
  }

  /** One write nearly always takes it all. The rest is written only to learn why it did not. */
  write(text: string): void {
    const written = writeSync(this.#fd, text);
    if (written < Buffer.byteLength(text)) writeFileSync(this.#fd, Buffer.from(text).subarray(written));
  }

  appearAs(name: string): void {
    applyMode(this.#fd, this.#options);
    if (this.#options.durable) sync(this.#fd);
    this.#close();
    replace(this.#temporary, `${this.#directory}${sep}${name}`);
    this.#state = 'appeared';
    if (this.#options.durable) syncDirectory(this.#directory);
  }

  /** Removes what there is of a file that has not appeared. */
  release(): void {
    if (this.#state === 'appeared') return;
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
      pause(1);
    }
  }
}

/** A mode that was asked for holds whatever the umask is. */
export function applyMode(fd: number, { mode, owner }: FileOptions): void {
  if (mode !== DEFAULT_MODE) unlessDenied(() => fchmodSync(fd, mode));
  if (owner) fchownSync(fd, owner.uid, owner.gid);
}

export function sync(fd: number): void {
  unlessDenied(() => fsyncSync(fd));
}

/** Under `--permission`, Node.js refuses some calls on descriptors outright. The file is still worth having. */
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
