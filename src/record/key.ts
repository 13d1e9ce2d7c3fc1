/** The three parts that tell one failure from another. */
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
  // Loading node:crypto costs more than importing this whole library, so it waits for the first key.
  const { hash } = process.getBuiltinModule('node:crypto');
  const id = hash('sha256', JSON.stringify([sourceId, probeId, exception])).slice(0, 12);
  return keyWithId(id, { sourceId, probeId, exception });
}

export function keyWithId(id: string, { sourceId, probeId, exception }: KeyParts): Key {
  return { id, key: `${sourceId}:${probeId}:${exception}`, sourceId, probeId, exception };
}

/** Sixteen random hex digits, for writers and requests: pids and clocks repeat across containers. */
export function randomId(): string {
  return process.getBuiltinModule('node:crypto').randomBytes(8).toString('hex');
}
