import { closeSync, openSync, readSync } from 'node:fs';

const START = /^\{"ffdc":1,"kind":"incident","id":"([0-9a-f]{12})"(?:,"variant":"([0-9a-f]+)")?/;
const buffer = Buffer.alloc(128);

/** What the first bytes of an incident's file tell. Nothing if it does not begin as this version's incidents do. */
export function readIncidentStart(path: string): { id: string; variant: string | undefined } | undefined {
  try {
    const fd = openSync(path, 'r');
    try {
      const text = buffer.toString('latin1', 0, readSync(fd, buffer, 0, buffer.length, 0));
      const [, id, variant] = START.exec(text.replace(/\s/g, '')) ?? [];
      return id === undefined ? undefined : { id, variant };
    } finally {
      closeSync(fd);
    }
  } catch {
    return undefined;
  }
}
