import { lstatSync } from 'node:fs';
import { join, sep } from 'node:path';
import { reportPieces } from '../../print/report.js';
import { Merge } from '../../record/counts/merge.js';
import type { MergedEntry } from '../../record/counts/merged-entry.js';
import { SUMMARY_FILE, WRITERS_DIRECTORY } from '../../record/layout.js';
import { makeDirectory, remove } from '../files.js';
import type { FileOptions } from '../provider.js';
import { writeFolded } from './folding.js';
import { readIncidentStart } from './incident-start.js';
import type { Inventory, InventoryIncident } from './inventory.js';
import { writeInPieces } from './large-files.js';
import { filterFiles, ROW_WORK, type Steps, sorted } from './steps.js';

/** A temporary file normally lasts for milliseconds, so one of this age was left by a writer that was killed. */
const ABANDONED_AFTER_MS = 60_000;

/** The bytes of the store's counts and summary. */
export function overheadOf(directory: string, { counts }: Inventory): number {
  const summary = lstatSync(join(directory, SUMMARY_FILE), { throwIfNoEntry: false });
  return counts.reduce((sum, { size }) => sum + size, summary?.size ?? 0);
}

/** The files that are safe to delete: besides the name, their first bytes must match an incident of this format. */
export function ownIncidents<File extends InventoryIncident>(directory: string, files: readonly File[]): Steps<File[]> {
  return filterFiles(files, ({ name, id }) => readIncidentStart(directory + sep + name)?.id === id);
}

/** Deletes incidents, and returns those that it deleted. Their occurrences stay counted. */
export function* removeIncidents<File extends InventoryIncident>(
  directory: string,
  inventory: Inventory,
  files: readonly File[],
  options: FileOptions,
): Steps<File[]> {
  const unpublished = new Merge();
  for (const { name } of files) {
    const series = inventory.unpublished.get(name);
    if (series) unpublished.addSeries(series);
    inventory.incidents.delete(name);
    yield ROW_WORK;
  }
  if (!unpublished.isEmpty) {
    makeDirectory(join(directory, WRITERS_DIRECTORY), options);
    yield* writeFolded(join(directory, WRITERS_DIRECTORY), unpublished, options);
  }
  return yield* filterFiles(files, ({ name }) => remove(directory + sep + name));
}

/** Deletes the half-written files of writers that were killed. */
export function* removeAbandoned({ temporary }: Inventory): Steps {
  yield* filterFiles(temporary, (path) => {
    const stats = lstatSync(path, { throwIfNoEntry: false });
    return stats !== undefined && Date.now() - stats.mtimeMs > ABANDONED_AFTER_MS && remove(path);
  });
}

export function* writeSummaryReport(directory: string, { merge, incidents }: Inventory, options: FileOptions): Steps {
  const newest = new Map<string, string>();
  for (const { id, name } of incidents.values()) {
    newest.set(id, name);
    yield ROW_WORK;
  }
  const entries: MergedEntry[] = [];
  for (const { id } of merge.keys()) {
    const [entry, name] = [merge.entry(id), newest.get(id)];
    if (entry && name) entry.incidents = [name];
    if (entry) entries.push(entry);
    yield ROW_WORK;
  }
  // Sort in steps into the report's order, so that the report's own sort is quick.
  const ordered = yield* sorted(entries, (a, b) => b.count - a.count);
  yield* writeInPieces(directory, SUMMARY_FILE, reportPieces(ordered, new Date().toISOString()), options);
}
