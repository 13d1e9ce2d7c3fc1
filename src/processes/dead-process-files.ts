import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkRecord, checkWriter } from '../record/checks/record.js';
import { anyNumber, anyString, is, listOf, matching, optional, shape } from '../record/checks/schema.js';
import { checkFrames } from '../record/checks/value.js';
import type { Writer } from '../record/counts/counts.js';
import type { Incident } from '../record/incident.js';
import { deathOf } from './death.js';
import { livenessOf } from './liveness.js';
import type { Vitals } from './vitals.js';

/** An incident that counts only if its process ends without withdrawing it. */
export interface ProvisionalRecord {
  ffdc: 1;
  kind: 'provisional';
  writer: Writer;
  time: string;
  incident: Incident;
}

/** A `.vitals` or `.provisional` file that a process left behind because it died. */
export interface DeadProcessFile {
  path: string;
  record: Vitals | ProvisionalRecord;
}

/** Lists and reads the files, which may be somewhere other than on the disk. */
export interface DeadProcessFileSource {
  list(folder: string): string[];
  read(path: string): string;
}

const DISK: DeadProcessFileSource = {
  list: (folder) => readdirSync(folder),
  read: (path) => readFileSync(path, 'utf8'),
};

const FILE_NAME = /^[0-9a-f]{16}\.(?:vitals|provisional)$/;

const time = is((value) => typeof value === 'string' && !Number.isNaN(Date.parse(value)));
const checkOwner = shape({ ffdc: is((version) => version === 1), writer: checkWriter, time });
const checkVitals = shape({
  writer: shape({ id: matching(/^[0-9a-f]{16}$/) }),
  started: time,
  rss: anyNumber,
  heapUsed: anyNumber,
  heapLimit: anyNumber,
  heapYoung: optional(anyNumber),
  groupUsed: optional(anyNumber),
  groupLimit: optional(anyNumber),
  allocators: optional(listOf(shape({ bytes: anyNumber, frames: checkFrames }))),
});
const checkProvisional = shape({
  incident: shape({ time: anyString, uid: matching(/^[0-9a-f]{12}_[0-9a-f]{16}-1$/) }),
});

/** The files in `folder` whose processes have ended. On another host, that means not updated for 90 seconds. */
export function findDeadProcessFiles(folder: string, source = DISK): DeadProcessFile[] {
  return listOrNothing(folder, source).flatMap((name) => {
    const path = join(folder, name);
    const record = FILE_NAME.test(name) ? readDeadProcessFile(path, source) : undefined;
    return record && livenessOf({ ...record, ended: false, applied: [] }) !== 'running' ? [{ path, record }] : [];
  });
}

/** The incident that a dead process's file shows, if any. Pass `signal` if the process has just died of it. */
export function incidentOf({ record }: DeadProcessFile, signal?: string): Incident | undefined {
  const incident =
    record.kind === 'provisional' ? record.incident : deathOf(record, signal, signal && new Date().toISOString());
  try {
    return checkRecord(incident) && incident;
  } catch {
    return undefined;
  }
}

function readDeadProcessFile(path: string, source: DeadProcessFileSource): DeadProcessFile['record'] | undefined {
  try {
    const lines = source.read(path).trim().split('\n');
    const record: DeadProcessFile['record'] = Object.assign({}, ...lines.map((line) => JSON.parse(line)));
    const check = record.kind === 'provisional' ? checkProvisional : checkVitals;
    return (checkOwner(record, 0) ?? check(record, 0)) === undefined ? record : undefined;
  } catch {
    // The file has just been removed, or is being written.
    return undefined;
  }
}

function listOrNothing(folder: string, source: DeadProcessFileSource): string[] {
  try {
    return source.list(folder);
  } catch {
    return [];
  }
}
