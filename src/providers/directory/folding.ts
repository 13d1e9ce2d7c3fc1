import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { HEARTBEAT, livenessOf } from '../../processes/liveness.js';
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
import { filterFiles, ROW, type Steps } from './steps.js';

/** A process without failures folds only a pile of this many files, and spares the newest for `ffdc status` to list. */
const [PILE, SPARED] = [32, 8];

/** A folded file of this size is left alone, so that a fold takes no longer as the store grows old. */
const SEALED_BYTES = 256 * 1024;

/** Room for about a million restarts. Past it, the oldest folded counts are dropped. */
const MAX_FOLDED_BYTES = 32 * 1024 * 1024;

/**
 * Folds the count files of ended writers into one, once there are `threshold` of them, and returns how many went.
 *
 * It needs no lock. The new file is on disk before any old one goes, and counts merge by maximum: a fold that is
 * interrupted or raced leaves some counts in two files, which changes no total and is mended by the next.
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
  const open = folded.filter(({ size }) => size < Math.max(SEALED_BYTES, endedBytes));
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

/** Keeps the files of processes that never fail within bounds, at the cost of one listing to most of them. */
export function* foldPile(directory: string, options: FileOptions): Steps {
  const names = yield* fileNames(directory);
  if (names.filter((name) => COUNTS_FILE.test(name) && !name.startsWith('folded_')).length < PILE) return;
  const files = (yield* readCountsFiles(directory)).sort(newestFirst);
  const spared = files.filter(({ record }) => record.kind === 'counts').slice(0, SPARED);
  const others = files.filter((file) => !spared.includes(file));
  yield* foldEndedWriters(directory, others, SPARED, options);
}

/** Always synced: these counts are about to lose their only other copy. */
export function* writeFolded(directory: string, merge: Merge, options: FileOptions): Steps {
  const fold = new Fold(Date.now());
  for (const { id } of merge.keys()) {
    const series = merge.series(id);
    fold.add(series);
    yield ROW * series.length;
  }
  yield* writeInPieces(directory, `folded_${randomId()}.json`, fold.pieces(), { ...options, durable: true });
}

/** Taking a running writer for ended does no harm: it writes its file again, and the higher count stands. */
function hasEnded({ name, record }: CountsFile): boolean {
  if (record.kind !== 'counts') return false;
  const liveness = name.startsWith('claimed_') ? 'ended' : livenessOf(record);
  return liveness === 'ended' || (liveness === 'unknown' && Date.now() - Date.parse(record.time) > 10 * HEARTBEAT);
}

/** Moves a writer's file out of its reach, so that a last publication cannot be deleted unread. */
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

function dropOldest(directory: string, sealed: CountsFile[]): void {
  let bytes = 0;
  for (const { name, size } of sealed.sort(newestFirst)) {
    bytes += size;
    if (bytes > MAX_FOLDED_BYTES) remove(join(directory, name));
  }
}
