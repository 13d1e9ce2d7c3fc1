import { closeSync, openSync, readSync } from 'node:fs';

const START = /^\{"ffdc":1,"kind":"incident","id":"([0-9a-f]{12})"(?:,"variant":"([0-9a-f]+)")?/;
export const START_BYTES = 128;
const buffer = Buffer.alloc(START_BYTES);

interface IncidentStart {
  id: string;
  variant: string | undefined;
}

/** What the first bytes of an incident's file tell. Nothing if it does not begin as this version's incidents do. */
export function readIncidentStart(path: string): IncidentStart | undefined {
  try {
    const fd = openSync(path, 'r');
    try {
      return parseIncidentStart(buffer.subarray(0, readSync(fd, buffer, 0, buffer.length, 0)));
    } finally {
      closeSync(fd);
    }
  } catch {
    return undefined;
  }
}

export function parseIncidentStart(bytes: Buffer): IncidentStart | undefined {
  const [, id, variant] = START.exec(bytes.toString('latin1').replace(/\s/g, '')) ?? [];
  return id === undefined ? undefined : { id, variant };
}
