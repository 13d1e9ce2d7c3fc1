import { type Hours, mergeSeries, type Series, seriesOfIncident } from './counts.js';
import { uncoveredIncidents } from './coverage.js';
import type { IncidentHead } from './incident.js';
import type { Key } from './key.js';
import { compareMoments, compareText, earlier, later, type Moment } from './moment.js';

/** One key across every writer of the stores that were read. */
export interface MergedEntry extends Key {
  message: string;
  rootCause?: string;
  count: number;
  /** Set where an incident had no count behind it, so its repeats are unknown. */
  countIsLowerBound?: true;
  firstSeen: string | null;
  lastSeen: string | null;
  /** Wall-clock times, for when `firstSeen` and `lastSeen` are null. */
  firstSeenLocal?: string;
  lastSeenLocal?: string;
  incidents: string[];
  hours: Hours;
  /** The count by host and by application version, where they are known. */
  hosts: Record<string, number>;
  appVersions: Record<string, number>;
}

/** A stored incident, as far as the ledger needs to know it. */
export interface IncidentPlace extends Moment {
  uid: string;
  location: string;
}

interface Account {
  series: Map<string, Series>;
  /** Incidents without a writer, by uid. */
  loose?: Map<string, Series>;
  places: Map<string, IncidentPlace>;
}

/** Merges counts and incidents into entries. The result is the same in any order and however often one is added. */
export class Ledger {
  readonly #accounts = new Map<string, Account>();

  get isEmpty(): boolean {
    return this.#accounts.size === 0;
  }

  addSeries(series: Series): void {
    mergeInto(this.#account(series.key.id).series, series);
  }

  /** Counts an incident that no count may mention yet. */
  addIncident(head: IncidentHead): void {
    const account = this.#account(head.id);
    if (head.writer === undefined) {
      account.loose ??= new Map();
      mergeInto(account.loose, seriesOfIncident(head));
    } else mergeInto(account.series, seriesOfIncident(head));
  }

  /** Notes where an incident lies. Of copies, the first stands. */
  addPlace(id: string, place: IncidentPlace): void {
    const { places } = this.#account(id);
    const { uid, time, localTime, location } = place;
    if (!places.has(uid)) places.set(uid, { uid, time, localTime, location });
  }

  /** A writer's count for a key, or 0. */
  countOf(id: string, writer: string): number {
    return this.#accounts.get(id)?.series.get(writer)?.count ?? 0;
  }

  /** The counts of one key, or of all, by writer. Incidents without a writer are not among them. */
  series(id?: string): Series[] {
    const accounts = id === undefined ? [...this.#accounts.values()] : [this.#accounts.get(id)];
    return accounts.flatMap((account) => [...(account?.series.values() ?? [])]);
  }

  keys(): Key[] {
    return [...this.#accounts.values()].flatMap(
      ({ series, loose }) => (series.values().next().value ?? loose?.values().next().value)?.key ?? [],
    );
  }

  entry(id: string): MergedEntry | undefined {
    const account = this.#accounts.get(id);
    return account && total(account);
  }

  /** Every key, in the order of first appearance. `include` limits the series that are added up. */
  entries(include?: (series: Series) => boolean): MergedEntry[] {
    const entries: MergedEntry[] = [];
    for (const account of this.#accounts.values()) {
      const entry = total(account, include);
      if (entry) entries.push(entry);
    }
    return entries;
  }

  #account(id: string): Account {
    let account = this.#accounts.get(id);
    if (!account) {
      account = { series: new Map(), places: new Map() };
      this.#accounts.set(id, account);
    }
    return account;
  }
}

/** Oldest first. Within one millisecond, a uid's last digits count up. */
export function comparePlaces(a: IncidentPlace, b: IncidentPlace): number {
  return compareMoments(a, b) || a.uid.length - b.uid.length || compareText(a.uid, b.uid);
}

export function firstSeenOf(entry: Pick<MergedEntry, 'firstSeen' | 'firstSeenLocal'>): Moment {
  return { time: entry.firstSeen, localTime: entry.firstSeenLocal };
}

export function lastSeenOf(entry: Pick<MergedEntry, 'lastSeen' | 'lastSeenLocal'>): Moment {
  return { time: entry.lastSeen, localTime: entry.lastSeenLocal };
}

function mergeInto(byWriter: Map<string, Series>, series: Series): void {
  const known = byWriter.get(series.writer);
  byWriter.set(series.writer, known ? mergeSeries(known, series) : series);
}

function total(account: Account, include?: (series: Series) => boolean): MergedEntry | undefined {
  const counted = [...account.series.values()];
  const loose = account.loose ? [...account.loose.values()] : [];
  const uncovered = loose.length > 0 ? uncoveredIncidents(counted, loose) : loose;
  let all = uncovered.length > 0 ? counted.concat(uncovered) : counted;
  if (include) all = all.filter(include);
  let newest = all[0];
  if (!newest) return undefined;

  let { first, last } = newest;
  let count = 0;
  const hours: Hours = {};
  const hosts: Record<string, number> = Object.create(null);
  const appVersions: Record<string, number> = Object.create(null);
  for (const series of all) {
    count += series.count;
    first = earlier(first, series.first);
    last = later(last, series.last);
    if (describesBetter(series, newest)) newest = series;
    for (const hour in series.hours) add(hours, hour, series.hours[hour] ?? 0);
    if (series.host !== undefined) add(hosts, series.host, series.count);
    if (series.appVersion !== undefined) add(appVersions, series.appVersion, series.count);
  }
  // Other products' summaries hold no message: only their incidents do.
  for (const series of loose) if (describesBetter(series, newest)) newest = series;

  const places = [...account.places.values()].sort(comparePlaces);
  const { id, key, sourceId, probeId, exception } = newest.key;
  return {
    id,
    key,
    sourceId,
    probeId,
    exception,
    message: newest.message,
    rootCause: newest.rootCause,
    count: Math.max(count, 1),
    countIsLowerBound: uncovered.length > 0 ? true : undefined,
    firstSeen: first.time,
    lastSeen: last.time,
    firstSeenLocal: first.time === null ? first.localTime : undefined,
    lastSeenLocal: last.time === null ? last.localTime : undefined,
    incidents: places.map(({ location }) => location),
    hours,
    hosts,
    appVersions,
  };
}

function describesBetter(series: Series, best: Series): boolean {
  if (!series.message || !best.message) return Boolean(series.message);
  return (compareMoments(series.last, best.last) || compareText(series.message, best.message)) > 0;
}

function add(totals: Record<string, number>, name: string, count: number): void {
  totals[name] = (totals[name] ?? 0) + count;
}
