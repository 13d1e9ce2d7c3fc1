import { mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StoreError } from './reader.js';

/** This much stays in memory, so that small inputs need no temporary file. */
const BUFFER_BYTES = 4 * 1024 * 1024;

/** Temporary storage for bytes that are appended, then read by position. Older bytes move to a temporary file. */
export class Spool {
  #fd: number | undefined;
  #written = 0;
  #buffer: Buffer | undefined;
  #bufferedBytes = 0;

  get size(): number {
    return this.#written + this.#bufferedBytes;
  }

  append(bytes: Buffer): void {
    this.#buffer ??= Buffer.allocUnsafe(BUFFER_BYTES);
    for (let from = 0; from < bytes.length; ) {
      if (this.#bufferedBytes === BUFFER_BYTES) this.#flush(this.#buffer);
      const copied = bytes.copy(this.#buffer, this.#bufferedBytes, from);
      this.#bufferedBytes += copied;
      from += copied;
    }
  }

  /** Fills `bytes`, and returns them. */
  read(position: number, bytes: Buffer): Buffer {
    const { length } = bytes;
    const onDisk = Math.max(0, Math.min(length, this.#written - position));
    if (onDisk > 0) readSync(this.#fd as number, bytes, 0, onDisk, position);
    if (onDisk < length) this.#buffer?.copy(bytes, onDisk, position + onDisk - this.#written);
    return bytes;
  }

  #flush(buffer: Buffer): void {
    try {
      this.#fd ??= openUnlinked();
      writeFileSync(this.#fd, buffer);
    } catch (failure) {
      throw new StoreError(
        `Cannot write a temporary file (${(failure as Error).message}). Set TMPDIR to a folder with room in it.`,
      );
    }
    this.#written += this.#bufferedBytes;
    this.#bufferedBytes = 0;
  }
}

/** The file is unlinked at once, so the system frees it however the process ends. */
function openUnlinked(): number {
  const directory = mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'ffdc-'));
  const fd = openSync(join(directory, 'spool'), 'w+', 0o600);
  rmSync(directory, { recursive: true, force: true });
  return fd;
}
