import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { checkRecord } from '../../record/checks/record.js';
import type { CountsRecord } from '../../record/counts/counts.js';
import { type FoldedRecord, seriesOf } from '../../record/counts/folded.js';
import type { Merge } from '../../record/counts/merge.js';
import { COUNTS_FILE } from '../../record/layout.js';
import { codeOf } from '../files.js';
import { fileNames } from './listing.js';
import { FILE_WORK, ROW_WORK, type Steps } from './steps.js';

export interface CountsFile {
  name: string;
  size: number;
  record: CountsRecord | FoldedRecord;
}

/** A record is parsed in pieces of about this size. The counts of 10,000 keys take several megabytes. */
const PIECE_BYTES = 64 * 1024;

// Neither marker can occur inside a JSON string, where quotes are escaped.
const ROWS = '"rows":[';
const NEXT_ROW = ',{"id":"';

/** Reads every counts file. If one vanishes, its counts have moved to another file, so the folder is listed again. */
export function* readCountsFiles(directory: string): Steps<CountsFile[]> {
  const files = new Map<string, CountsFile | undefined>();
  for (let vanished = true; vanished; ) {
    vanished = false;
    for (const name of yield* fileNames(directory)) {
      if (files.has(name) || !COUNTS_FILE.test(name)) continue;
      const file = yield* readCountsFile(directory, name);
      if (file === 'gone') vanished = true;
      else files.set(name, file);
    }
  }
  return [...files.values()].filter((file) => file !== undefined);
}

/** Returns undefined if the file holds no counts of this format. */
export function* readCountsFile(directory: string, name: string): Steps<CountsFile | 'gone' | undefined> {
  try {
    const bytes = readFileSync(join(directory, name));
    yield FILE_WORK + (ROW_WORK * bytes.length) / 256;
    const record = yield* parseCounts(bytes);
    return record && { name, size: bytes.length, record };
  } catch (error) {
    return codeOf(error) === 'ENOENT' ? 'gone' : undefined;
  }
}

export function* mergeCounts(files: readonly CountsFile[], merge: Merge): Steps {
  for (const { record } of files) {
    for (const series of seriesOf(record)) {
      merge.addSeries(series);
      yield ROW_WORK;
    }
  }
}

/** Parses the record without most of its rows, and then the rows a piece at a time. Throws if any part is damaged. */
function* parseCounts(bytes: Buffer): Steps<CountsFile['record'] | undefined> {
  const { rest, pieces } = cutRows(bytes);
  const record = checkRecord(JSON.parse(rest));
  if (record?.kind !== 'counts' && record?.kind !== 'folded') return undefined;
  const holders: { rows: unknown[] }[] = record.kind === 'counts' ? [record] : record.groups;
  for (const [index, holder] of holders.entries()) {
    for (const piece of pieces[index] ?? []) {
      const rows: unknown[] = JSON.parse(`[${piece.toString()}]`);
      checkRecord(record.kind === 'counts' ? { ...record, rows } : { ...record, groups: [{ ...holder, rows }] });
      holder.rows.push(...rows);
      yield ROW_WORK * rows.length;
    }
  }
  return record;
}

/** Splits whole rows off each long `rows` array, in `pieces`. `rest` is the JSON that remains. */
function cutRows(bytes: Buffer): { rest: string; pieces: Buffer[][] } {
  const pieces: Buffer[][] = [];
  let [rest, from] = ['', 0];
  for (let list = bytes.indexOf(ROWS); list >= 0; ) {
    const own: Buffer[] = [];
    rest += bytes.toString('utf8', from, list + ROWS.length);
    from = list + ROWS.length;
    list = bytes.indexOf(ROWS, from);
    const upToNextList = bytes.subarray(0, list < 0 ? undefined : list);
    const nextCut = (): number => upToNextList.indexOf(NEXT_ROW, from + PIECE_BYTES);
    for (let cut = nextCut(); cut >= 0; cut = nextCut()) {
      own.push(bytes.subarray(from, cut));
      from = cut + ','.length;
    }
    pieces.push(own);
  }
  return { rest: rest + bytes.toString('utf8', from), pieces };
}
