import type { Key } from '../key.js';
import { compareMoments, compareText, earlier, later } from '../moment.js';
import type { Hours, Series } from './counts.js';
import { uncoveredIncidents } from './coverage.js';
import type { MergedEntry } from './merged-entry.js';

/**
 * What the writers of one host and application version have in common. A store can have had thousands of writers,
 * so each keeps only its own numbers.
 */
type Origin = Omit<Series, 'key' | 'writer' | 'count' | 'hours'>;

interface Share {
  origin: Origin;
  count: number;
  hours: Readonly<Hours> | undefined;
}

/** Everything that is known of one key's counts. */
export class KeyTotals {
  readonly #shares = new Map<string, Share>();
  #origins: Map<string, Origin> | undefined;
  #lastOrigin: Origin | undefined;
  /** Incidents without a writer, each as a series of one, by uid. */
  #loose: Map<string, Series> | undefined;

  constructor(readonly key: Key) {}

  /** A writer's highest count stands, and its highest for each hour. */
  add(series: Series, writer: string): void {
    const share = this.#shares.get(writer);
    const origin = share?.origin ?? this.#originOf(series);
    if (describesBetter(series, origin)) [origin.message, origin.rootCause] = [series.message, series.rootCause];
    origin.first = earlier(origin.first, series.first);
    origin.last = later(origin.last, series.last);
    if (series.covers?.length) origin.covers = [...new Set([...(origin.covers ?? []), ...series.covers])];
    if (share) {
      share.count = Math.max(share.count, series.count);
      share.hours = highest(series.hours, share.hours);
    } else this.#shares.set(writer, { origin, count: series.count, hours: series.hours });
  }

  addLoose(incident: Series): void {
    this.#loose ??= new Map();
    // Of two readings of one file, the one that got as far as the root cause stands.
    if (!this.#loose.get(incident.writer)?.rootCause) this.#loose.set(incident.writer, incident);
  }

  countOf(writer: string): number {
    return this.#shares.get(writer)?.count ?? 0;
  }

  series(): Series[] {
    return Array.from(this.#shares, ([writer, { origin, count, hours }]) => {
      const { message, rootCause, first, last, host, appVersion, covers } = origin;
      return { key: this.key, writer, message, rootCause, count, first, last, hours, host, appVersion, covers };
    });
  }

  /** Adds the writers up; undefined if `include` leaves none. */
  total(incidents: string[], include?: (origin: Pick<Series, 'appVersion'>) => boolean): MergedEntry | undefined {
    const loose = [...(this.#loose?.values() ?? [])];
    const uncovered = loose.length > 0 ? uncoveredIncidents(this.series(), loose) : loose;
    let shares = [...this.#shares.values(), ...uncovered.map((origin) => ({ origin, count: 1, hours: origin.hours }))];
    if (include) shares = shares.filter(({ origin }) => include(origin));
    let newest = shares[0]?.origin;
    if (!newest) return undefined;

    let { first, last } = newest;
    let total = 0;
    const hours: Hours = {};
    const hosts: Record<string, number> = Object.create(null);
    const appVersions: Record<string, number> = Object.create(null);
    for (const { origin, count, hours: own } of shares) {
      total += count;
      first = earlier(first, origin.first);
      last = later(last, origin.last);
      if (describesBetter(origin, newest)) newest = origin;
      for (const hour in own) add(hours, hour, own[hour] ?? 0);
      if (origin.host !== undefined) add(hosts, origin.host, count);
      if (origin.appVersion !== undefined) add(appVersions, origin.appVersion, count);
    }
    // Other products' summaries hold no message: only their incidents do.
    for (const incident of loose) if (describesBetter(incident, newest)) newest = incident;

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

  #originOf({ message, rootCause, first, last, host, appVersion, covers }: Series): Origin {
    const fresh: Origin = { message, rootCause, first, last, host, appVersion, covers };
    // A series that covers incidents does so by its own times, so it shares them with no other.
    if (covers) return fresh;
    const previous = this.#lastOrigin;
    if (previous && previous.host === host && previous.appVersion === appVersion) return previous;
    if (previous) this.#origins = (this.#origins ?? new Map()).set(nameOf(previous), previous);
    this.#lastOrigin = this.#origins?.get(nameOf(fresh)) ?? fresh;
    return this.#lastOrigin;
  }
}

function nameOf({ host, appVersion }: Origin): string {
  return JSON.stringify([host, appVersion]);
}

function describesBetter(origin: Origin, best: Origin): boolean {
  if (!origin.message || !best.message) return Boolean(origin.message);
  return (compareMoments(origin.last, best.last) || compareText(origin.message, best.message)) > 0;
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
