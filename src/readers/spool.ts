import { mkdtempSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { StoreError } from './reader.js';

/** This much stays in memory, so that small work needs no disk to write to. */
const HELD_BYTES = 4 * 1024 * 1024;

/** Bytes that are put aside and read back by position. The older ones move to a temporary file. */
export class Spool {
  #fd: number | undefined;
  #written = 0;
  #held: Buffer | undefined;
  #heldBytes = 0;

  get size(): number {
    return this.#written + this.#heldBytes;
  }

  append(bytes: Buffer): void {
    this.#held ??= Buffer.allocUnsafe(HELD_BYTES);
    for (let from = 0; from < bytes.length; ) {
      if (this.#heldBytes === HELD_BYTES) this.#flush(this.#held);
      const copied = bytes.copy(this.#held, this.#heldBytes, from);
      this.#heldBytes += copied;
      from += copied;
    }
  }

  /** Fills `bytes`, and returns them. */
  read(position: number, bytes: Buffer): Buffer {
    const { length } = bytes;
    const onDisk = Math.max(0, Math.min(length, this.#written - position));
    if (onDisk > 0) readSync(this.#fd as number, bytes, 0, onDisk, position);
    if (onDisk < length) this.#held?.copy(bytes, onDisk, position + onDisk - this.#written);
    return bytes;
  }

  #flush(held: Buffer): void {
    try {
      this.#fd ??= openUnlinked();
      writeFileSync(this.#fd, held);
    } catch (failure) {
      throw new StoreError(
        `Cannot write a temporary file (${(failure as Error).message}). Set TMPDIR to a folder with room in it.`,
      );
    }
    this.#written += this.#heldBytes;
    this.#heldBytes = 0;
  }
}

/** It has no name, so it goes with the process however that ends. */
function openUnlinked(): number {
  const directory = mkdtempSync(join(process.getBuiltinModule('node:os').tmpdir(), 'ffdc-'));
  const fd = openSync(join(directory, 'spool'), 'w+', 0o600);
  rmSync(directory, { recursive: true, force: true });
  return fd;
}
