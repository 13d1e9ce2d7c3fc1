import type { FoundIncident } from '../../readers/reader.js';
import type { IncidentRecord } from '../../record/incident.js';
import { compareMoments } from '../../record/moment.js';
import type { ListedEntry } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import type { Handover } from './handover.js';
import { loadOrWarn } from './kept-incidents.js';
import type { Selection } from './selection.js';

/** The limit on all incidents' JSON. With the keys' JSON added, a report still fits an e-mail and opens at once. */
const MAX_INCIDENTS_CHARS = 10_000_000;

/** A key's limit, beyond one of each variant. A service that restarts often stores the same incident each time. */
const MAX_REPEATS = 20;

export interface KeyIncidents {
  entry: ListedEntry;
  /** Redacted, newest first. */
  incidents: IncidentRecord[];
  leftOut: number;
}

/** Chooses the incidents that fit, in the entries' order: each key's newest and its variants, then the repeats. */
export function reportIncidents(
  entries: readonly ListedEntry[],
  selection: Selection,
  handover: Handover,
  terminal: Terminal,
): KeyIncidents[] {
  const { kept, variants, filter } = selection;
  let charsLeft = MAX_INCIDENTS_CHARS;
  const take = (key: KeyIncidents, found: FoundIncident): IncidentRecord | undefined => {
    const incident = loadOrWarn(found, terminal);
    if (!incident) {
      key.leftOut--;
      return undefined;
    }
    const redacted = handover.incident(incident);
    if (filter.hasVersion({ appVersion: incident.process?.app?.version })) {
      const size = JSON.stringify(redacted).length;
      if (size > charsLeft) return incident;
      charsLeft -= size;
      key.incidents.push(redacted);
    }
    key.leftOut--;
    return incident;
  };

  const keys = entries.map((entry) => {
    const stored = kept.of(entry.id).reverse();
    const unseen = new Set([entry.message, entry.rootCause]);
    const key: KeyIncidents = { entry, incidents: [], leftOut: stored.length };
    const ofVariants = new Set(Array.from(entry.variants ? variants.of(entry.id).values() : [], ({ uid }) => uid));
    const repeats = stored.filter((found) => {
      // Whether or not they fit, incidents are read until one has shown what to mask in the entry's message.
      const isFirst = unseen.size > 0 || ofVariants.has(found.uid);
      const incident = isFirst ? take(key, found) : undefined;
      if (incident) for (const text of [incident.message, incident.rootCause]) unseen.delete(text);
      return !isFirst;
    });
    return { key, repeats };
  });
  for (const { key, repeats } of keys) {
    const enough = key.incidents.length + MAX_REPEATS;
    for (const found of repeats) if (key.incidents.length < enough && charsLeft > found.raw().length) take(key, found);
    key.incidents.sort((a, b) => compareMoments(b, a));
  }
  return keys.map(({ key }) => key);
}
