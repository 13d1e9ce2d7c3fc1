import { FORMAT_VERSION } from '../format.js';
import { groupBy, type NonEmpty } from '../group.js';
import { toJson } from '../json.js';
import { type KeyParts, keyWithId } from '../key.js';
import { compareMoments, earlier, HOUR_MS, hourOf, later } from '../moment.js';
import { type CountsRecord, type Hours, type Series, seriesOfCounts } from './counts.js';

/**
 * The counts of many ended writers in one record. Each writer keeps its own number instead of going into a sum, so a
 * folded record merges with the files it was made from, with an older copy of the store, or with a concurrent fold.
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

/** Builds a folded record one key at a time, so that the work for a large record can be done in steps. */
export class Fold {
  readonly #time: string;
  readonly #oldestHour: string;
  /** For each host and version, as JSON: the writers' positions, and the rows as JSON. */
  readonly #groups = new Map<string, { positions: Map<string, number>; rows: string[] }>();

  constructor(now: number) {
    this.#time = new Date(now).toISOString();
    this.#oldestHour = hourOf(new Date(now - 24 * HOUR_MS).toISOString());
  }

  /** Takes all the series of one key, already merged: no two may share a writer. */
  add(series: readonly Series[]): void {
    for (const members of groupBy(series, groupNameOf)) {
      const groupName = groupNameOf(members[0]);
      const group = this.#groups.get(groupName) ?? { positions: new Map<string, number>(), rows: [] as string[] };
      const { positions, rows } = group;
      this.#groups.set(groupName, group);
      for (const { writer } of members) if (!positions.has(writer)) positions.set(writer, positions.size);
      rows.push(toJson(foldRow(members, positions, this.#oldestHour, this.#time)));
    }
  }

  /** The record's text, a row at a time. */
  *pieces(): Iterable<string> {
    const opened = (holder: FoldedRecord | FoldedGroup): string => toJson(holder).slice(0, -']}'.length);
    const comma = (index: number): string => (index > 0 ? ',' : '');
    yield opened({ ffdc: FORMAT_VERSION, kind: 'folded', time: this.#time, groups: [] });
    for (const [index, [groupName, { positions, rows }]] of [...this.#groups].entries()) {
      yield comma(index) + opened({ ...JSON.parse(groupName), writers: [...positions.keys()], rows: [] });
      for (const [at, row] of rows.entries()) yield comma(at) + row;
      yield ']}';
    }
    yield ']}\n';
  }
}

function groupNameOf({ host, appVersion }: Series): string {
  return JSON.stringify({ host, appVersion });
}

export function seriesOf(record: CountsRecord | FoldedRecord): Iterable<Series> {
  return record.kind === 'counts' ? seriesOfCounts(record) : seriesOfFolded(record);
}

function* seriesOfFolded({ groups }: FoldedRecord): Iterable<Series> {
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
        yield { key, writer, message, rootCause, count, first, last, hours, host, appVersion };
      }
    }
  }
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
