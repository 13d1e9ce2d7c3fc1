import { sha256 } from './sha256.js';

/** The three parts of a key, which distinguishes one kind of failure from another. */
export interface KeyParts {
  readonly sourceId: string;
  readonly probeId: string;
  readonly exception: string;
}

export interface Key extends KeyParts {
  /** Twelve hex digits, the same in every process. */
  readonly id: string;
  /** `sourceId:probeId:exception` */
  readonly key: string;
}

export const KEY_ID = /^[0-9a-f]{12}$/;

export function makeKey({ sourceId, probeId, exception }: KeyParts): Key {
  const id = sha256(JSON.stringify([sourceId, probeId, exception])).slice(0, 12);
  return keyWithId(id, { sourceId, probeId, exception });
}

export function keyWithId(id: string, { sourceId, probeId, exception }: KeyParts): Key {
  return { id, key: `${sourceId}:${probeId}:${exception}`, sourceId, probeId, exception };
}

/** Sixteen random hex digits, to identify a writer or a request. Pids and clocks repeat across containers. */
export function randomId(): string {
  seed ??= randomSeed();
  return sha256(`${seed} ${idCount++}`).slice(0, 16);
}

let seed: string | undefined;
let idCount = 0;

/** Reads /dev/urandom where it exists, since that is many times quicker than loading node:crypto. */
function randomSeed(): string {
  const { closeSync, openSync, readSync } = process.getBuiltinModule('node:fs');
  const bytes = Buffer.alloc(16);
  try {
    const fd = openSync('/dev/urandom', 'r');
    const read = readSync(fd, bytes);
    closeSync(fd);
    if (read === bytes.length && process.platform !== 'win32') return bytes.toString('hex');
  } catch {
    // Windows has no /dev/urandom, and `--permission` may deny it.
  }
  return process.getBuiltinModule('node:crypto').randomFillSync(bytes).toString('hex');
}
