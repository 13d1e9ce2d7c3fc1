import { type Dirent, lstatSync, readdirSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { checkRecord, type StoreRecord } from '../../record/check-record.js';
import { type CountsRecord, type Series, seriesOfIncident } from '../../record/counts.js';
import { type FoldedRecord, seriesOf } from '../../record/folded.js';
import {
  COUNTS_FILE,
  type IncidentName,
  parseIncidentFileName,
  TEMPORARY_FILE,
  WRITERS_DIRECTORY,
} from '../../record/layout.js';
import { Merge } from '../../record/merge.js';
import { codeOf } from '../files.js';

export interface IncidentFile extends IncidentName {
  size: number;
}

export interface CountsFile {
  name: string;
  size: number;
  record: CountsRecord | FoldedRecord;
}

/** What a directory store holds, going only by files that this library wrote. */
export interface Inventory {
  /** Oldest first. */
  incidents: IncidentFile[];
  counts: CountsFile[];
  /** Every count, those that only an incident proves included. */
  merge: Merge;
  /** The counts that only an incident proves, by the incident's file name. */
  unpublished: Map<string, Series>;
  temporary: string[];
}

/** Takes stock. Incident files never change, so what `known` says of one is not looked up again. */
export function takeInventory(directory: string, known: readonly IncidentFile[] = []): Inventory {
  const byName = new Map(known.map((file) => [file.name, file]));
  const names = readdirSync(directory).sort();
  const incidents = names.flatMap((name) => byName.get(name) ?? incidentFile(directory, name) ?? []);
  const temporary = names.filter((name) => TEMPORARY_FILE.test(name)).map((name) => join(directory, name));
  const counts = readCountsFiles(join(directory, WRITERS_DIRECTORY), temporary);
  const merge = new Merge();
  for (const { record } of counts) for (const series of seriesOf(record)) merge.addSeries(series);

  const unpublished = new Map<string, Series>();
  for (const { name, id, writer, occurrence } of incidents) {
    const record = merge.countOf(id, writer) < occurrence ? readRecord(join(directory, name))?.record : undefined;
    if (record?.kind === 'incident') unpublished.set(name, seriesOfIncident(record));
  }
  for (const series of unpublished.values()) merge.addSeries(series);
  return { incidents, counts, merge, unpublished, temporary };
}

/** Returns null if the file is gone, and undefined if it holds no record of this format. */
export function readRecord(path: string): { record: StoreRecord; size: number } | null | undefined {
  try {
    const text = readFileSync(path, 'utf8');
    const record = checkRecord(JSON.parse(text));
    return record && { record, size: Buffer.byteLength(text) };
  } catch (error) {
    return codeOf(error) === 'ENOENT' ? null : undefined;
  }
}

function incidentFile(directory: string, name: string): IncidentFile | undefined {
  const parsed = parseIncidentFileName(name);
  const stats = parsed && lstatSync(directory + sep + name, { throwIfNoEntry: false });
  return parsed && stats?.isFile() ? { ...parsed, size: stats.size } : undefined;
}

/** A file that vanishes was folded into one that a fresh listing has, so the listing is repeated until none does. */
function readCountsFiles(directory: string, temporary: string[]): CountsFile[] {
  const files = new Map<string, CountsFile | undefined>();
  for (let vanished = true; vanished; ) {
    vanished = false;
    for (const entry of listOrNothing(directory)) {
      const { name } = entry;
      if (files.has(name) || !entry.isFile()) continue;
      if (TEMPORARY_FILE.test(name)) temporary.push(join(directory, name));
      const read = COUNTS_FILE.test(name) ? readRecord(join(directory, name)) : undefined;
      if (read === null) vanished = true;
      else
        files.set(
          name,
          read && read.record.kind !== 'incident' ? { name, size: read.size, record: read.record } : undefined,
        );
    }
  }
  return [...files.values()].filter((file) => file !== undefined);
}

function listOrNothing(directory: string): Dirent[] {
  try {
    return readdirSync(directory, { withFileTypes: true });
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}
