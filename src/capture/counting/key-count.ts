import type { ErrorSummary } from '../../record/causes/causes.js';
import type { Entry, Hours } from '../../record/counts/counts.js';
import type { Key } from '../../record/key.js';
import { HOUR_MS, hourOf } from '../../record/moment.js';

const MAX_LOCATIONS = 10;

/** One key's occurrences, either since the process started or while one provider was in use. */
export class KeyCount {
  count = 0;
  readonly #key: Key;
  #first = Infinity;
  #last = -Infinity;
  /** The last day's buckets, each an hour since the epoch and its count. */
  #hours: [hour: number, count: number][] = [];
  #incidents: readonly string[] = [];
  #entry: Entry | undefined;

  constructor(key: Key) {
    this.#key = key;
  }

  /** The clock may have jumped back between `from` and `to`. */
  add(count: number, from: number, to: number): void {
    this.count += count;
    this.#first = Math.min(this.#first, from, to);
    this.#last = Math.max(this.#last, from, to);
    const hour = Math.floor(to / HOUR_MS);
    const bucket = this.#hours.find(([one]) => one === hour);
    if (bucket) bucket[1] += count;
    else this.#hours = this.#hours.filter(([old]) => Math.abs(hour - old) <= 24).concat([[hour, count]]);
    this.#entry = undefined;
  }

  /** The count of the hour that `time` falls in. */
  countInHourOf(time: number): number {
    return this.#hours.find(([hour]) => hour === Math.floor(time / HOUR_MS))?.[1] ?? 0;
  }

  addIncident(location: string): void {
    if (this.#incidents.includes(location)) return;
    const kept = this.#incidents.length < MAX_LOCATIONS ? this.#incidents : this.#incidents.toSpliced(1, 1);
    this.#incidents = [...kept, location];
    this.#entry = undefined;
  }

  forgetIncidents(): void {
    this.#incidents = [];
    this.#entry = undefined;
  }

  /** The key's entry. The same frozen object is returned until the key changes. */
  entry({ message, rootCause }: ErrorSummary): Entry {
    if (this.#entry && this.#entry.message === message && this.#entry.rootCause === rootCause) return this.#entry;
    const hours: Hours = {};
    for (const [hour, count] of this.#hours) hours[hourOf(new Date(hour * HOUR_MS).toISOString())] = count;
    const { id, key, sourceId, probeId, exception } = this.#key;
    this.#entry = Object.freeze({
      id,
      key,
      sourceId,
      probeId,
      exception,
      message,
      rootCause,
      count: this.count,
      firstSeen: new Date(this.#first).toISOString(),
      lastSeen: new Date(this.#last).toISOString(),
      incidents: Object.freeze(this.#incidents),
      hours: Object.freeze(hours),
    });
    return this.#entry;
  }
}
