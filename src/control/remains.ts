import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkRecord, checkWriter } from '../record/check-record.js';
import { checkFrames } from '../record/check-value.js';
import type { Writer } from '../record/counts.js';
import { deathOf } from '../record/death.js';
import type { Incident } from '../record/incident.js';
import { anyNumber, anyString, is, listOf, matching, optional, shape } from '../record/schema.js';
import type { Vitals } from '../record/vitals.js';
import { livenessOf } from './liveness.js';

/** An incident that counts only if its process ends without withdrawing it. */
export interface ProvisionalRecord {
  ffdc: 1;
  kind: 'provisional';
  writer: Writer;
  time: string;
  incident: Incident;
}

/** A file that a process would have removed, had it lived. */
export interface Remains {
  path: string;
  record: Vitals | ProvisionalRecord;
}

/** How the files are got at, where they are not on the disk. */
export interface RemainsSource {
  list(folder: string): string[];
  read(path: string): string;
}

const DISK: RemainsSource = { list: (folder) => readdirSync(folder), read: (path) => readFileSync(path, 'utf8') };

const FILE_NAME = /^[0-9a-f]{16}\.(?:vitals|provisional)$/;

const time = is((value) => typeof value === 'string' && !Number.isNaN(Date.parse(value)));
const checkOwner = shape({ ffdc: is((version) => version === 1), writer: checkWriter, time });
const checkVitals = shape({
  writer: shape({ id: matching(/^[0-9a-f]{16}$/) }),
  started: time,
  rss: anyNumber,
  heapUsed: anyNumber,
  heapLimit: anyNumber,
  allocators: optional(listOf(shape({ bytes: anyNumber, frames: checkFrames }))),
});
const checkProvisional = shape({
  incident: shape({ time: anyString, uid: matching(/^[0-9a-f]{12}_[0-9a-f]{16}-1$/) }),
});

/** The files in `folder` whose processes have ended. One on another host has, once it has long been silent. */
export function findRemains(folder: string, source = DISK): Remains[] {
  return listOrNothing(folder, source).flatMap((name) => {
    const path = join(folder, name);
    const record = FILE_NAME.test(name) ? readRemains(path, source) : undefined;
    return record && livenessOf({ ...record, ended: false, applied: [] }) !== 'running' ? [{ path, record }] : [];
  });
}

/** The failure that the remains tell of, if any. `signal` is what the process died of, just now. */
export function incidentOf({ record }: Remains, signal?: string): Incident | undefined {
  const incident =
    record.kind === 'provisional' ? record.incident : deathOf(record, signal, signal && new Date().toISOString());
  try {
    return checkRecord(incident) && incident;
  } catch {
    return undefined;
  }
}

function readRemains(path: string, source: RemainsSource): Remains['record'] | undefined {
  try {
    const lines = source.read(path).trim().split('\n');
    const record: Remains['record'] = Object.assign({}, ...lines.map((line) => JSON.parse(line)));
    const check = record.kind === 'provisional' ? checkProvisional : checkVitals;
    return (checkOwner(record, 0) ?? check(record, 0)) === undefined ? record : undefined;
  } catch {
    // It has just been removed, or is being written.
    return undefined;
  }
}

function listOrNothing(folder: string, source: RemainsSource): string[] {
  try {
    return source.list(folder);
  } catch {
    return [];
  }
}
