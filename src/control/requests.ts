import { closeSync, constants, fstatSync, openSync, readSync } from 'node:fs';
import { isObject } from '../record/checks/schema.js';
import { FORMAT_VERSION } from '../record/format.js';

/** Asks running processes to capture one key again, named by id or text, or all keys. */
export interface UnblockRequest {
  ffdc: 1;
  kind: 'unblock';
  /** A random id. A process uses it, and never the time, to apply each request once. */
  request: string;
  time: string;
  key?: string;
  all?: true;
}

/** Confirms a request, for a process that writes to a stream and so has no store to confirm it in. */
export interface AppliedRecord {
  ffdc: 1;
  kind: 'applied';
  request: string;
  time: string;
  writer: string;
}

export type ControlRecord = UnblockRequest | AppliedRecord;

/** Only this much of the file's end is read, however large the file is. New requests are at the end. */
const MAX_READ_BYTES = 256 * 1024;

/**
 * Reads a control file, unless its signature is still `unchangedFrom`. It is opened even then, because on a network
 * volume only opening a file refreshes what is cached about it.
 */
export function readControl(path: string, unchangedFrom?: string): { signature: string; records: ControlRecord[] } {
  const fd = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const { ino, size, mtimeMs, ctimeMs } = fstatSync(fd);
    const signature = `${ino}:${size}:${mtimeMs}:${ctimeMs}`;
    if (signature === unchangedFrom) return { signature, records: [] };
    const buffer = Buffer.alloc(Math.min(size, MAX_READ_BYTES));
    const length = readSync(fd, buffer, 0, buffer.length, size - buffer.length);
    return { signature, records: buffer.toString('utf8', 0, length).split('\n').flatMap(parseLine) };
  } finally {
    closeSync(fd);
  }
}

function parseLine(line: string): ControlRecord[] {
  // An exception for each line of a damaged file is slow enough, on a busy machine, for a held lock to pass for stale.
  if (!line.includes('{')) return [];
  try {
    const json: unknown = JSON.parse(line.slice(Math.max(0, line.lastIndexOf('{"ffdc":'))).trim());
    if (!isObject(json) || json.ffdc !== FORMAT_VERSION) return [];
    if (typeof json.request !== 'string' || json.request.length > 64) return [];
    const isRequest = json.kind === 'unblock' && (json.all === true || typeof json.key === 'string');
    const isAnswer = json.kind === 'applied' && typeof json.writer === 'string';
    return isRequest || isAnswer ? [json as unknown as ControlRecord] : [];
  } catch {
    return [];
  }
}
