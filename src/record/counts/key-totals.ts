import type { Key } from '../key.js';
import { compareMoments, compareText, earlier, later } from '../moment.js';
import type { Hours, Series } from './counts.js';
import { uncoveredIncidents } from './coverage.js';
import type { MergedEntry } from './merged-entry.js';

/**
 * What the writers of one host and application version have in common. A store can have had thousands of writers, so
 * each `WriterCount` keeps only its own numbers.
 */
type WriterGroup = Omit<Series, 'key' | 'writer' | 'count' | 'hours'>;

interface WriterCount {
  group: WriterGroup;
  count: number;
  hours: Readonly<Hours> | undefined;
}

/** The counts of one key, by writer. */
export class KeyTotals {
  readonly #byWriter = new Map<string, WriterCount>();
  #groups: Map<string, WriterGroup> | undefined;
  #lastGroup: WriterGroup | undefined;
  /** Incidents without a writer, by uid, each as a series with a count of 1. */
  #withoutWriter: Map<string, Series> | undefined;

  constructor(readonly key: Key) {}

  /** Keeps the writer's highest count, and its highest count for each hour. */
  add(series: Series, writer: string): void {
    const known = this.#byWriter.get(writer);
    const group = known?.group ?? this.#groupOf(series);
    if (hasNewerMessage(series, group)) [group.message, group.rootCause] = [series.message, series.rootCause];
    group.first = earlier(group.first, series.first);
    group.last = later(group.last, series.last);
    if (series.covers?.length) group.covers = [...new Set([...(group.covers ?? []), ...series.covers])];
    if (known) {
      known.count = Math.max(known.count, series.count);
      known.hours = highest(series.hours, known.hours);
    } else this.#byWriter.set(writer, { group, count: series.count, hours: series.hours });
  }

  addWithoutWriter(incident: Series): void {
    this.#withoutWriter ??= new Map();
    // If one file is read twice, keep the reading that found the root cause.
    if (!this.#withoutWriter.get(incident.writer)?.rootCause) this.#withoutWriter.set(incident.writer, incident);
  }

  countOf(writer: string): number {
    return this.#byWriter.get(writer)?.count ?? 0;
  }

  series(): Series[] {
    return Array.from(this.#byWriter, ([writer, { group, count, hours }]) => {
      const { message, rootCause, first, last, host, appVersion, covers } = group;
      return { key: this.key, writer, message, rootCause, count, first, last, hours, host, appVersion, covers };
    });
  }

  /** Sums the writers' counts. Returns undefined if `include` accepts no writer. */
  total(incidents: string[], include?: (group: Pick<Series, 'appVersion'>) => boolean): MergedEntry | undefined {
    const withoutWriter = [...(this.#withoutWriter?.values() ?? [])];
    const uncovered = withoutWriter.length > 0 ? uncoveredIncidents(this.series(), withoutWriter) : withoutWriter;
    let counts = [...this.#byWriter.values(), ...uncovered.map((group) => ({ group, count: 1, hours: group.hours }))];
    if (include) counts = counts.filter(({ group }) => include(group));
    let newest = counts[0]?.group;
    if (!newest) return undefined;

    let { first, last } = newest;
    let total = 0;
    const hours: Hours = {};
    const hosts: Record<string, number> = Object.create(null);
    const appVersions: Record<string, number> = Object.create(null);
    for (const { group, count, hours: own } of counts) {
      total += count;
      first = earlier(first, group.first);
      last = later(last, group.last);
      if (hasNewerMessage(group, newest)) newest = group;
      for (const hour in own) add(hours, hour, own[hour] ?? 0);
      if (group.host !== undefined) add(hosts, group.host, count);
      if (group.appVersion !== undefined) add(appVersions, group.appVersion, count);
    }
    // Other products' summaries hold no message: only their incidents do.
    for (const incident of withoutWriter) if (hasNewerMessage(incident, newest)) newest = incident;

    const { id, key, sourceId, probeId, exception } = this.key;
    return {
      id,
      key,
      sourceId,
      probeId,
      exception,
      message: newest.message,
      rootCause: newest.rootCause,
      count: Math.max(total, 1),
      countIsLowerBound: uncovered.length > 0 ? true : undefined,
      firstSeen: first.time,
      lastSeen: last.time,
      firstSeenLocal: first.time === null ? first.localTime : undefined,
      lastSeenLocal: last.time === null ? last.localTime : undefined,
      incidents,
      hours,
      hosts,
      appVersions,
    };
  }

  #groupOf({ message, rootCause, first, last, host, appVersion, covers }: Series): WriterGroup {
    const fresh: WriterGroup = { message, rootCause, first, last, host, appVersion, covers };
    // A series with `covers` is matched to incidents by its own times, so it gets a group of its own.
    if (covers) return fresh;
    const previous = this.#lastGroup;
    if (previous && previous.host === host && previous.appVersion === appVersion) return previous;
    if (previous) this.#groups = (this.#groups ?? new Map()).set(nameOf(previous), previous);
    this.#lastGroup = this.#groups?.get(nameOf(fresh)) ?? fresh;
    return this.#lastGroup;
  }
}

function nameOf({ host, appVersion }: WriterGroup): string {
  return JSON.stringify([host, appVersion]);
}

function hasNewerMessage(group: WriterGroup, best: WriterGroup): boolean {
  if (!group.message || !best.message) return Boolean(group.message);
  return (compareMoments(group.last, best.last) || compareText(group.message, best.message)) > 0;
}

function highest(a: Readonly<Hours> | undefined, b: Readonly<Hours> | undefined): Readonly<Hours> | undefined {
  let merged = a ?? b;
  for (const hour in b) {
    const count = b[hour] ?? 0;
    if (count > (merged?.[hour] ?? 0)) merged = { ...merged, [hour]: count };
  }
  return merged;
}

function add(totals: Record<string, number>, name: string, count: number): void {
  totals[name] = (totals[name] ?? 0) + count;
}
