import type { IncidentHead } from '../incident.js';
import type { Key } from '../key.js';
import { compareMoments, compareText, type Moment } from '../moment.js';
import { detached } from '../text.js';
import { type Series, seriesOfIncident } from './counts.js';
import { KeyTotals } from './key-totals.js';
import type { MergedEntry } from './merged-entry.js';

/** The identity, time and location of a stored incident. */
export interface IncidentPlace extends Moment {
  uid: string;
  location: string;
}

/** Merges counts and incidents into entries. Neither their order nor adding one twice changes the result. */
export class Merge {
  readonly #totals = new Map<string, KeyTotals>();
  readonly #places = new Map<string, Map<string, IncidentPlace>>();
  readonly #variants = new Map<string, Set<string>>();
  /** One copy of each writer's id, for all its keys. */
  readonly #writers = new Map<string, string>();

  get isEmpty(): boolean {
    return this.#totals.size === 0;
  }

  addSeries(series: Series): void {
    const writer = this.#writers.get(series.writer);
    if (writer === undefined) this.#writers.set(series.writer, series.writer);
    this.#totalsOf(series.key).add(series, writer ?? series.writer);
  }

  /** Counts an incident, which its writer's published counts may not include yet. */
  addIncident(head: IncidentHead): void {
    this.addVariant(head.id, head.variant);
    const series = seriesOfIncident(head);
    if (head.writer === undefined) this.#totalsOf(series.key).addWithoutWriter(series);
    else this.addSeries(series);
  }

  addVariant(id: string, variant: string | undefined): void {
    if (variant !== undefined)
      this.#variants.set(id, (this.#variants.get(id) ?? new Set<string>()).add(detached(variant)));
  }

  /** Records where an incident is stored. Of several copies, the first one added is kept. */
  addPlace(id: string, { uid, time, localTime, location }: IncidentPlace): void {
    const places = this.#places.get(id) ?? new Map<string, IncidentPlace>();
    if (places.has(uid)) return;
    const place = { uid: detached(uid), time, localTime, location: detached(location) };
    this.#places.set(id, places.set(place.uid, place));
  }

  /** A writer's count for a key, or 0. */
  countOf(id: string, writer: string): number {
    return this.#totals.get(id)?.countOf(writer) ?? 0;
  }

  /** The counts of one key, or of all, by writer. Incidents without a writer are not among them. */
  series(id?: string): Series[] {
    const all = id === undefined ? [...this.#totals.values()] : [this.#totals.get(id)];
    return all.flatMap((totals) => totals?.series() ?? []);
  }

  key(id: string): Key | undefined {
    return this.#totals.get(id)?.key;
  }

  keys(): Key[] {
    return Array.from(this.#totals.values(), ({ key }) => key);
  }

  /** `include` limits the counts that are added up. */
  entry(id: string, include?: (group: Pick<Series, 'appVersion'>) => boolean): MergedEntry | undefined {
    const places = [...(this.#places.get(id)?.values() ?? [])].sort(comparePlaces);
    const entry = this.#totals.get(id)?.total(
      places.map(({ location }) => location),
      include,
    );
    const variants = this.#variants.get(id)?.size ?? 0;
    if (entry && variants > 1) entry.variants = variants;
    return entry;
  }

  /** Every key, in the order of first appearance. */
  entries(include?: (group: Pick<Series, 'appVersion'>) => boolean): MergedEntry[] {
    return Array.from(this.#totals.keys(), (id) => this.entry(id, include)).filter((entry) => entry !== undefined);
  }

  #totalsOf(key: Key): KeyTotals {
    let totals = this.#totals.get(key.id);
    if (!totals) {
      totals = new KeyTotals(key);
      this.#totals.set(key.id, totals);
    }
    return totals;
  }
}

/** Oldest first. Within one millisecond, a uid's last digits count up. */
export function comparePlaces(a: IncidentPlace, b: IncidentPlace): number {
  return compareMoments(a, b) || a.uid.length - b.uid.length || compareText(a.uid, b.uid);
}
