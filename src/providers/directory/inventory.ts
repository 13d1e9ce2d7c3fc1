import { lstatSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { checkRecord } from '../../record/checks/record.js';
import { type Series, seriesOfIncident } from '../../record/counts/counts.js';
import { Merge } from '../../record/counts/merge.js';
import { type IncidentName, parseIncidentFileName, TEMPORARY_FILE, WRITERS_DIRECTORY } from '../../record/layout.js';
import { compareText } from '../../record/moment.js';
import { type CountsFile, mergeCounts, readCountsFiles } from './counts-files.js';
import { fileNames } from './listing.js';
import { FILE_WORK, ROW_WORK, type Steps, sorted } from './steps.js';

export interface InventoryIncident extends IncidentName {
  size: number;
  /** Read from the file when retention first needs it. Empty if the incident has no variant. */
  variant?: string;
}

/** What a directory store holds, going only by files that this library wrote. */
export interface Inventory {
  /** The incident files by name, oldest first. */
  incidents: Map<string, InventoryIncident>;
  counts: CountsFile[];
  /** Every count, including the unpublished ones. */
  merge: Merge;
  /** The counts that an incident shows but its writer has not published, by the incident's file name. */
  unpublished: Map<string, Series>;
  temporary: string[];
}

/** Lists a store's incidents and reads its counts. Incident files never change, so those in `known` need no `lstat`. */
export function* takeInventory(directory: string, known?: Inventory['incidents']): Steps<Inventory> {
  const writers = join(directory, WRITERS_DIRECTORY);
  const incidents = new Map<string, InventoryIncident>();
  const temporary = (yield* fileNames(writers))
    .filter((name) => TEMPORARY_FILE.test(name))
    .map((name) => join(writers, name));
  for (const name of yield* sorted(yield* fileNames(directory), compareText)) {
    const file = known?.get(name) ?? incidentFile(directory, name);
    if (file) incidents.set(name, file);
    else if (TEMPORARY_FILE.test(name)) temporary.push(join(directory, name));
    yield ROW_WORK;
  }
  const counts = yield* readCountsFiles(writers);
  const merge = new Merge();
  yield* mergeCounts(counts, merge);

  const unpublished = new Map<string, Series>();
  for (const { name, id, writer, occurrence } of incidents.values()) {
    const series = merge.countOf(id, writer) < occurrence ? seriesOfIncidentFile(join(directory, name)) : undefined;
    if (series) unpublished.set(name, series);
    yield series ? 2 * FILE_WORK : ROW_WORK;
  }
  for (const series of unpublished.values()) {
    merge.addSeries(series);
    yield ROW_WORK;
  }
  return { incidents, counts, merge, unpublished, temporary };
}

function seriesOfIncidentFile(path: string): Series | undefined {
  try {
    const record = checkRecord(JSON.parse(readFileSync(path, 'utf8')));
    return record?.kind === 'incident' ? seriesOfIncident(record) : undefined;
  } catch {
    // The file is gone or damaged, so it gives no count.
    return undefined;
  }
}

function incidentFile(directory: string, name: string): InventoryIncident | undefined {
  const parsed = parseIncidentFileName(name);
  const stats = parsed && lstatSync(directory + sep + name, { throwIfNoEntry: false });
  return parsed && stats ? { ...parsed, size: stats.size } : undefined;
}
