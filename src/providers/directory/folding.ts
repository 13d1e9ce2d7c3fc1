import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { HEARTBEAT, livenessOf } from '../../control/liveness.js';
import type { Series } from '../../record/counts.js';
import { foldSeries, seriesOf } from '../../record/folded.js';
import { toJson } from '../../record/json.js';
import { randomId } from '../../record/key.js';
import { Merge } from '../../record/merge.js';
import { compareText } from '../../record/moment.js';
import { remove, writeWhole } from '../files.js';
import type { FileOptions } from '../provider.js';
import { type CountsFile, readRecord } from './inventory.js';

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
export function foldEndedWriters(
  directory: string,
  files: readonly CountsFile[],
  threshold: number,
  options: FileOptions,
): number {
  const ended = files.filter(hasEnded);
  const endedBytes = ended.reduce((sum, { size }) => sum + size, 0);
  const folded = files.filter(({ record }) => record.kind === 'folded');
  const open = folded.filter(({ size }) => size < Math.max(SEALED_BYTES, endedBytes));
  if (ended.length + Math.max(0, open.length - 1) < threshold) return 0;

  const inputs = [...open, ...ended.flatMap((file) => claim(directory, file) ?? [])];
  const merge = new Merge();
  for (const { record } of inputs) for (const series of seriesOf(record)) merge.addSeries(series);
  writeFolded(directory, merge.series(), options);
  for (const { name } of inputs) remove(join(directory, name));
  dropOldest(
    directory,
    folded.filter((file) => !open.includes(file)),
  );
  return inputs.length;
}

/** Always synced: these counts are about to lose their only other copy. */
export function writeFolded(directory: string, series: Iterable<Series>, options: FileOptions): void {
  const text = `${toJson(foldSeries(series, Date.now()))}\n`;
  writeWhole(directory, `folded_${randomId()}.json`, text, { ...options, durable: true });
}

/** Taking a running writer for ended does no harm: it writes its file again, and the higher count stands. */
function hasEnded({ name, record }: CountsFile): boolean {
  if (record.kind !== 'counts') return false;
  const liveness = name.startsWith('claimed_') ? 'ended' : livenessOf(record);
  return liveness === 'ended' || (liveness === 'unknown' && Date.now() - Date.parse(record.time) > 10 * HEARTBEAT);
}

/** Moves a writer's file out of its reach, so that a last publication cannot be deleted unread. */
function claim(directory: string, file: CountsFile): CountsFile | undefined {
  if (file.name.startsWith('claimed_')) return file;
  const name = `claimed_${randomId()}.json`;
  try {
    renameSync(join(directory, file.name), join(directory, name));
  } catch {
    return undefined;
  }
  const read = readRecord(join(directory, name));
  return read?.record.kind === 'counts' ? { name, size: read.size, record: read.record } : undefined;
}

function dropOldest(directory: string, sealed: CountsFile[]): void {
  let bytes = 0;
  for (const { name, size } of sealed.sort((a, b) => compareText(b.record.time, a.record.time))) {
    bytes += size;
    if (bytes > MAX_FOLDED_BYTES) remove(join(directory, name));
  }
}
