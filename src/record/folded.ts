import { type CountsRecord, type Hours, type Series, seriesOfCounts } from './counts.js';
import { FORMAT_VERSION } from './format.js';
import { groupBy, type NonEmpty } from './group.js';
import { type KeyParts, keyWithId } from './key.js';
import { compareMoments, earlier, HOUR, hourOf, later } from './moment.js';

/**
 * The counts of many ended writers in one record. Each writer keeps its own number instead of going into a sum, so a
 * folded record merges with the files it was made from, with an older copy of the store, or with a rival fold.
 */
export interface FoldedRecord {
  ffdc: 1;
  kind: 'folded';
  time: string;
  groups: FoldedGroup[];
}

export interface FoldedGroup {
  host?: string;
  appVersion?: string;
  writers: string[];
  rows: FoldedRow[];
}

/** Counts by position in the group's `writers`. */
type ByWriter = Record<number, number>;

export interface FoldedRow extends KeyParts {
  id: string;
  message: string;
  rootCause?: string;
  firstSeen: string;
  lastSeen: string;
  counts: ByWriter;
  hours: Record<string, ByWriter>;
}

/** Folds series that are already merged: no two may share a key and a writer. */
export function foldSeries(series: Iterable<Series>, now: number): FoldedRecord {
  const time = new Date(now).toISOString();
  const oldestHour = hourOf(new Date(now - 24 * HOUR).toISOString());
  const groups = groupBy(series, ({ host, appVersion }) => JSON.stringify([host, appVersion])).map(
    (members): FoldedGroup => {
      const writers = [...new Set(members.map(({ writer }) => writer))];
      const positions = new Map(writers.map((writer, position) => [writer, position]));
      const rows = groupBy(members, ({ key }) => key.id).map((ofKey) => foldRow(ofKey, positions, oldestHour, time));
      return { host: members[0].host, appVersion: members[0].appVersion, writers, rows };
    },
  );
  return { ffdc: FORMAT_VERSION, kind: 'folded', time, groups };
}

export function seriesOf(record: CountsRecord | FoldedRecord): Iterable<Series> {
  return record.kind === 'counts' ? seriesOfCounts(record) : seriesOfFolded(record);
}

function seriesOfFolded({ groups }: FoldedRecord): Series[] {
  const series: Series[] = [];
  for (const { host, appVersion, writers, rows } of groups) {
    for (const row of rows) {
      const { message, rootCause } = row;
      const [key, first, last] = [keyWithId(row.id, row), { time: row.firstSeen }, { time: row.lastSeen }];
      const byHour = Object.entries(row.hours);
      for (const [position, count] of Object.entries(row.counts)) {
        const index = Number(position);
        const hours: Hours = {};
        for (const [hour, counts] of byHour) if (counts[index]) hours[hour] = counts[index];
        const writer = writers[index] as string;
        series.push({ key, writer, message, rootCause, count, first, last, hours, host, appVersion });
      }
    }
  }
  return series;
}

function foldRow(series: NonEmpty<Series>, positions: Map<string, number>, oldestHour: string, now: string): FoldedRow {
  let newest = series[0];
  let { first, last } = newest;
  const counts: ByWriter = {};
  const hours: Record<string, ByWriter> = {};
  for (const one of series) {
    if (one.message && (!newest.message || compareMoments(one.last, newest.last) > 0)) newest = one;
    first = earlier(first, one.first);
    last = later(last, one.last);
    const position = positions.get(one.writer) as number;
    counts[position] = one.count;
    for (const [hour, count] of Object.entries(one.hours ?? {})) {
      if (hour < oldestHour) continue;
      hours[hour] ??= {};
      hours[hour][position] = count;
    }
  }
  const { id, sourceId, probeId, exception } = newest.key;
  const { message, rootCause } = newest;
  const seen = { firstSeen: first.time ?? now, lastSeen: last.time ?? now };
  return { id, sourceId, probeId, exception, message, rootCause, ...seen, counts, hours };
}
