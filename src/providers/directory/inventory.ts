import { lstatSync, readFileSync } from 'node:fs';
import { join, sep } from 'node:path';
import { checkRecord } from '../../record/checks/record.js';
import { type Series, seriesOfIncident } from '../../record/counts/counts.js';
import { Merge } from '../../record/counts/merge.js';
import { type IncidentName, parseIncidentFileName, TEMPORARY_FILE, WRITERS_DIRECTORY } from '../../record/layout.js';
import { compareText } from '../../record/moment.js';
import { type CountsFile, mergeCounts, readCountsFiles } from './counts-files.js';
import { fileNames } from './listing.js';
import { FILE, ROW, type Steps, sorted } from './steps.js';

export interface IncidentFile extends IncidentName {
  size: number;
  /** Read from the file when retention first needs it. Empty if it has none. */
  variant?: string;
}

/** What a directory store holds, going only by files that this library wrote. */
export interface Inventory {
  /** By name, oldest first. */
  incidents: Map<string, IncidentFile>;
  counts: CountsFile[];
  /** Every count, those that only an incident proves included. */
  merge: Merge;
  /** The counts that only an incident proves, by the incident's file name. */
  unpublished: Map<string, Series>;
  temporary: string[];
}

/** Takes stock. Incident files never change, so what `known` says of one is not looked up again. */
export function* takeInventory(directory: string, known?: Inventory['incidents']): Steps<Inventory> {
  const writers = join(directory, WRITERS_DIRECTORY);
  const incidents = new Map<string, IncidentFile>();
  const temporary = (yield* fileNames(writers))
    .filter((name) => TEMPORARY_FILE.test(name))
    .map((name) => join(writers, name));
  for (const name of yield* sorted(yield* fileNames(directory), compareText)) {
    const file = known?.get(name) ?? incidentFile(directory, name);
    if (file) incidents.set(name, file);
    else if (TEMPORARY_FILE.test(name)) temporary.push(join(directory, name));
    yield ROW;
  }
  const counts = yield* readCountsFiles(writers);
  const merge = new Merge();
  yield* mergeCounts(counts, merge);

  const unpublished = new Map<string, Series>();
  for (const { name, id, writer, occurrence } of incidents.values()) {
    const series = merge.countOf(id, writer) < occurrence ? provenBy(join(directory, name)) : undefined;
    if (series) unpublished.set(name, series);
    yield series ? 2 * FILE : ROW;
  }
  for (const series of unpublished.values()) {
    merge.addSeries(series);
    yield ROW;
  }
  return { incidents, counts, merge, unpublished, temporary };
}

function provenBy(path: string): Series | undefined {
  try {
    const record = checkRecord(JSON.parse(readFileSync(path, 'utf8')));
    return record?.kind === 'incident' ? seriesOfIncident(record) : undefined;
  } catch {
    // It is gone or damaged, and proves nothing.
    return undefined;
  }
}

function incidentFile(directory: string, name: string): IncidentFile | undefined {
  const parsed = parseIncidentFileName(name);
  const stats = parsed && lstatSync(directory + sep + name, { throwIfNoEntry: false });
  return parsed && stats ? { ...parsed, size: stats.size } : undefined;
}
