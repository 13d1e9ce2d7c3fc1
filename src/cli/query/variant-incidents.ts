import type { FoundIncident } from '../../readers/reader.js';
import { comparePlaces } from '../../record/counts/merge.js';
import type { IncidentHead } from '../../record/incident.js';
import { CliError } from '../failure.js';

/** A key's incidents by variant. */
export type Variants = Map<string, FoundIncident>;

/** The newest incident of each variant of each key. */
export class VariantIncidents {
  readonly #byKey = new Map<string, Variants>();
  /** Incidents that are known only by their files' names. The files are opened when `of` is called for their key. */
  readonly #unopened = new Map<string, FoundIncident[]>();

  add(incident: FoundIncident, head: IncidentHead | undefined): void {
    if (head) this.#note(incident, head.variant);
    else if (!this.#unopened.get(incident.id)?.push(incident)) this.#unopened.set(incident.id, [incident]);
  }

  of(id: string): Variants {
    for (const incident of this.#unopened.get(id) ?? []) this.#note(incident, incident.peekVariant?.());
    this.#unopened.delete(id);
    return this.#byKey.get(id) ?? new Map();
  }

  #note(incident: FoundIncident, variant: string | undefined): void {
    if (variant === undefined) return;
    const ofKey: Variants = this.#byKey.get(incident.id) ?? new Map();
    const other = ofKey.get(variant);
    if (!other || comparePlaces(other, incident) < 0) this.#byKey.set(incident.id, ofKey.set(variant, incident.keep()));
  }
}

export function findVariant(query: string, variants: Variants, key: string): FoundIncident {
  const [found, another] = [...variants].filter(([hash]) => hash.startsWith(query.toLowerCase()));
  if (found && !another) return found[1];
  const stored = variants.size > 0 ? `Its variants are ${[...variants.keys()].join(', ')}` : 'It has none stored';
  throw new CliError(`"${query}" does not name one variant of ${key}. ${stored}.`);
}
