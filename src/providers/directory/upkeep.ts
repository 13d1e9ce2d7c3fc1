import { lstatSync } from 'node:fs';
import { join } from 'node:path';
import { printReport } from '../../print/report.js';
import { SUMMARY_FILE, WRITERS_DIRECTORY } from '../../record/layout.js';
import { Merge } from '../../record/merge.js';
import { makeDirectory, remove, writeWhole } from '../files.js';
import type { FileOptions } from '../provider.js';
import { writeFolded } from './folding.js';
import type { IncidentFile, Inventory } from './inventory.js';
import { isOwnIncident } from './retention.js';

/** A file that is being written has its temporary name for milliseconds. */
const ABANDONED_AFTER = 60_000;

/** What the store takes besides its incidents. */
export function overheadOf(directory: string, { counts }: Inventory): number {
  const summary = lstatSync(join(directory, SUMMARY_FILE), { throwIfNoEntry: false });
  return counts.reduce((sum, { size }) => sum + size, summary?.size ?? 0);
}

/** Those of the files that really are this library's incidents. */
export function ownIncidents<File extends IncidentFile>(directory: string, files: readonly File[]): File[] {
  return files.filter(({ name, id }) => isOwnIncident(join(directory, name), id));
}

/** Deletes incidents, and returns those that went. Their occurrences stay counted. */
export function removeIncidents<File extends IncidentFile>(
  directory: string,
  inventory: Inventory,
  files: readonly File[],
  options: FileOptions,
): File[] {
  const unpublished = new Merge();
  for (const { name } of files) {
    const series = inventory.unpublished.get(name);
    if (series) unpublished.addSeries(series);
  }
  if (unpublished.series().length > 0) {
    makeDirectory(join(directory, WRITERS_DIRECTORY), options);
    writeFolded(join(directory, WRITERS_DIRECTORY), unpublished.series(), options);
  }
  const names = new Set(files.map(({ name }) => name));
  inventory.incidents = inventory.incidents.filter(({ name }) => !names.has(name));
  return files.filter(({ name }) => remove(join(directory, name)));
}

/** Deletes the half-written files of writers that were killed. */
export function removeAbandoned({ temporary }: Inventory): void {
  for (const path of temporary) {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (stats?.isFile() && Date.now() - stats.mtimeMs > ABANDONED_AFTER) remove(path);
  }
}

export function writeSummaryReport(directory: string, { merge, incidents }: Inventory, options: FileOptions): void {
  const newest = new Map(incidents.map(({ id, name }) => [id, name]));
  const entries = merge.entries();
  for (const entry of entries) if (newest.has(entry.id)) entry.incidents = [newest.get(entry.id) as string];
  writeWhole(directory, SUMMARY_FILE, printReport(entries, new Date().toISOString()), options);
}
