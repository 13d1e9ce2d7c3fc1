import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { HEARTBEAT_MS, livenessOf } from '../../processes/liveness.js';
import { Fold } from '../../record/counts/folded.js';
import { Merge } from '../../record/counts/merge.js';
import { randomId } from '../../record/key.js';
import { COUNTS_FILE } from '../../record/layout.js';
import { compareText } from '../../record/moment.js';
import { remove } from '../files.js';
import type { FileOptions } from '../provider.js';
import { type CountsFile, mergeCounts, readCountsFile, readCountsFiles } from './counts-files.js';
import { writeInPieces } from './large-files.js';
import { fileNames } from './listing.js';
import { filterFiles, ROW_WORK, type Steps } from './steps.js';

/** A process without failures folds only once there are this many files, and keeps the newest for `ffdc status`. */
const [MANY_FILES, KEPT_FILES] = [32, 8];

/** A folded file of this size is not folded again, so that a fold takes no longer as the store grows old. */
const FULL_FOLDED_BYTES = 256 * 1024;

/** Room for about a million restarts. Past it, the oldest folded counts are dropped. */
const MAX_FOLDED_BYTES = 32 * 1024 * 1024;

/**
 * Folds the count files of ended writers into one, once there are `threshold` of them. Returns how many it replaced.
 *
 * It needs no lock. The new file is on disk before any old one is deleted, and counts merge by maximum. A fold that is
 * interrupted, or races another, leaves some counts in two files. That changes no total, and the next fold joins them.
 */
export function* foldEndedWriters(
  directory: string,
  files: readonly CountsFile[],
  threshold: number,
  options: FileOptions,
): Steps<number> {
  const ended = yield* filterFiles(files, hasEnded);
  const endedBytes = ended.reduce((sum, { size }) => sum + size, 0);
  const folded = files.filter(({ record }) => record.kind === 'folded');
  const open = folded.filter(({ size }) => size < Math.max(FULL_FOLDED_BYTES, endedBytes));
  if (ended.length + Math.max(0, open.length - 1) < threshold) return 0;

  const inputs = [...open];
  for (const file of ended) {
    const claimed = yield* claim(directory, file);
    if (claimed) inputs.push(claimed);
  }
  const merge = new Merge();
  yield* mergeCounts(inputs, merge);
  yield* writeFolded(directory, merge, options);
  yield* filterFiles(inputs, ({ name }) => remove(join(directory, name)));
  dropOldest(
    directory,
    folded.filter((file) => !open.includes(file)),
  );
  return inputs.length;
}

/** Limits the number of files left by processes that never fail. For most processes it costs one directory listing. */
export function* foldIfMany(directory: string, options: FileOptions): Steps {
  const names = yield* fileNames(directory);
  if (names.filter((name) => COUNTS_FILE.test(name) && !name.startsWith('folded_')).length < MANY_FILES) return;
  const files = (yield* readCountsFiles(directory)).sort(newestFirst);
  const kept = files.filter(({ record }) => record.kind === 'counts').slice(0, KEPT_FILES);
  const others = files.filter((file) => !kept.includes(file));
  yield* foldEndedWriters(directory, others, KEPT_FILES, options);
}

/** Writes a folded file. It is always synced, since the only other copy of its counts is about to be deleted. */
export function* writeFolded(directory: string, merge: Merge, options: FileOptions): Steps {
  const fold = new Fold(Date.now());
  for (const { id } of merge.keys()) {
    const series = merge.series(id);
    fold.add(series);
    yield ROW_WORK * series.length;
  }
  yield* writeInPieces(directory, `folded_${randomId()}.json`, fold.pieces(), { ...options, durable: true });
}

/** Mistaking a running writer for an ended one does no harm: it writes its file again, and the higher count is used. */
function hasEnded({ name, record }: CountsFile): boolean {
  if (record.kind !== 'counts') return false;
  const liveness = name.startsWith('claimed_') ? 'ended' : livenessOf(record);
  return liveness === 'ended' || (liveness === 'unknown' && Date.now() - Date.parse(record.time) > 10 * HEARTBEAT_MS);
}

/** Renames a writer's file before reading it, so that a late publication to the old name is not deleted unread. */
function* claim(directory: string, file: CountsFile): Steps<CountsFile | undefined> {
  if (file.name.startsWith('claimed_')) return file;
  const name = `claimed_${randomId()}.json`;
  try {
    renameSync(join(directory, file.name), join(directory, name));
  } catch {
    return undefined;
  }
  const claimed = yield* readCountsFile(directory, name);
  return claimed === 'gone' ? undefined : claimed;
}

function newestFirst(a: CountsFile, b: CountsFile): number {
  return compareText(b.record.time, a.record.time);
}

function dropOldest(directory: string, full: CountsFile[]): void {
  let bytes = 0;
  for (const { name, size } of full.sort(newestFirst)) {
    bytes += size;
    if (bytes > MAX_FOLDED_BYTES) remove(join(directory, name));
  }
}
