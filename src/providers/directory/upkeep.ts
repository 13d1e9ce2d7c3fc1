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
import type { IncidentFile, Inventory } from './inventory.js';
import { writeInPieces } from './large-files.js';
import { filterFiles, ROW, type Steps, sorted } from './steps.js';

/** A file that is being written has its temporary name for milliseconds. */
const ABANDONED_AFTER = 60_000;

/** What the store takes besides its incidents. */
export function overheadOf(directory: string, { counts }: Inventory): number {
  const summary = lstatSync(join(directory, SUMMARY_FILE), { throwIfNoEntry: false });
  return counts.reduce((sum, { size }) => sum + size, summary?.size ?? 0);
}

/** A name is not proof enough to delete by: the file must also begin as this version's incidents do. */
export function ownIncidents<File extends IncidentFile>(directory: string, files: readonly File[]): Steps<File[]> {
  return filterFiles(files, ({ name, id }) => readIncidentStart(directory + sep + name)?.id === id);
}

/** Deletes incidents, and returns those that went. Their occurrences stay counted. */
export function* removeIncidents<File extends IncidentFile>(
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
    yield ROW;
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
    return stats !== undefined && Date.now() - stats.mtimeMs > ABANDONED_AFTER && remove(path);
  });
}

export function* writeSummaryReport(directory: string, { merge, incidents }: Inventory, options: FileOptions): Steps {
  const newest = new Map<string, string>();
  for (const { id, name } of incidents.values()) {
    newest.set(id, name);
    yield ROW;
  }
  const entries: MergedEntry[] = [];
  for (const { id } of merge.keys()) {
    const [entry, name] = [merge.entry(id), newest.get(id)];
    if (entry && name) entry.incidents = [name];
    if (entry) entries.push(entry);
    yield ROW;
  }
  // In the report's own order, which leaves it nothing to sort in one go.
  const ordered = yield* sorted(entries, (a, b) => b.count - a.count);
  yield* writeInPieces(directory, SUMMARY_FILE, reportPieces(ordered, new Date().toISOString()), options);
}
