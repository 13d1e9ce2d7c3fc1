import { type FoundIncident, foundIncident, StoreError } from '../../readers/reader.js';
import { loadIncident } from '../../readers/records.js';
import { comparePlaces } from '../../record/counts/merge.js';
import type { IncidentRecord } from '../../record/incident.js';
import type { Terminal } from '../output/terminal.js';
import { SpooledTexts } from './spooled-texts.js';

/** The incidents that a command may want once it has read the stores: each key's first, and its newest few. */
export class KeptIncidents {
  readonly #newest: number;
  readonly #byKey = new Map<string, Map<string, FoundIncident>>();
  /** When all incidents of a log are wanted, each is kept outside the heap as two texts: its place and its record. */
  readonly #spooled = new SpooledTexts();

  constructor(newest: number) {
    this.#newest = newest;
  }

  add(incident: FoundIncident): void {
    const ofKey = this.#byKey.get(incident.id) ?? new Map<string, FoundIncident>();
    this.#byKey.set(incident.id, ofKey);
    if (ofKey.has(incident.uid)) return;
    const kept = incident.keep();
    // An incident with a file of its own holds no text in memory, and its `keep()` returns the same object.
    const isInMemory = kept !== incident;
    if (isInMemory && this.#newest === Infinity) {
      const { id, uid, time, localTime, location } = kept;
      this.#spooled.add(id, JSON.stringify({ id, uid, time, localTime, location }));
      this.#spooled.add(id, kept.raw());
    } else ofKey.set(incident.uid, kept);
    if (isInMemory && ofKey.size > 2 * this.#newest + 1)
      for (const { uid } of this.of(incident.id).slice(1, -this.#newest)) ofKey.delete(uid);
  }

  /** The key's kept incidents, oldest first. */
  of(id: string): FoundIncident[] {
    const ofKey = new Map(this.#byKey.get(id));
    const texts = this.#spooled.of(id);
    for (let at = 0; at < texts.length; at += 2) {
      const [readPlace, raw] = texts.slice(at, at + 2) as [() => string, () => string];
      const place: FoundIncident = JSON.parse(readPlace());
      const load = (): IncidentRecord => loadIncident(place.location, raw);
      if (!ofKey.has(place.uid)) ofKey.set(place.uid, foundIncident(place, load, raw));
    }
    return [...ofKey.values()].sort(comparePlaces);
  }

  /** Removes and returns the incidents of all keys, oldest first. */
  takeAll(): FoundIncident[] {
    const all = [...this.#byKey.keys()].flatMap((id) => this.of(id));
    this.#byKey.clear();
    this.#spooled.clear();
    return all.sort(comparePlaces);
  }

  /** The key's newest incident that can be loaded. */
  newest(id: string, terminal: Terminal): IncidentRecord | undefined {
    for (const found of this.of(id).reverse()) {
      const incident = loadOrWarn(found, terminal);
      if (incident) return incident;
    }
    return undefined;
  }
}

export function loadOrWarn(found: FoundIncident, terminal: Terminal): IncidentRecord | undefined {
  try {
    return found.load();
  } catch (failure) {
    if (!(failure instanceof StoreError)) throw failure;
    terminal.warn(failure.message);
    return undefined;
  }
}
