import { closeSync, openSync, readSync } from 'node:fs';
import { type IncidentStart, parseIncidentStart, START_BYTES } from '../../record/incident-start.js';

const buffer = Buffer.alloc(START_BYTES);

/** Reads an incident's id and variant from the first bytes of its file, without parsing the rest. */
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
