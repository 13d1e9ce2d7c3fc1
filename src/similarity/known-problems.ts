import type { IncidentRecord } from '../record/incident.js';
import { Candidates } from './candidates.js';
import { typeOf } from './features.js';
import { fingerprintOf } from './fingerprint.js';
import { type KnownProblem, type KnownRecord, problemOf } from './known-file.js';
import { likeness } from './likeness.js';
import { type Profile, profileOf } from './profile.js';
import { isRegression, type Sighting, sightingOf } from './regression.js';
import { isSameProblem } from './same-problem.js';

/** Searching a summary for more types than this takes longer than loading its incident. */
const MAX_SEARCHED_TYPES = 500;

interface Known {
  record: KnownRecord;
  profile: Profile;
}

/** The known problems, indexed for matching. */
export class KnownProblems {
  readonly #candidates = new Candidates<Known>();
  readonly #byId = new Map<string, KnownRecord>();
  /** By key and fingerprint. An incident is the problem that was added from it, however little it holds. */
  readonly #originals = new Map<string, KnownRecord>();
  readonly #types: string[];

  constructor(records: readonly KnownRecord[]) {
    for (const record of records) {
      this.#candidates.add({ record, profile: profileOf(record.fingerprint) });
      this.#byId.set(record.id, record);
      this.#originals.set(JSON.stringify([record.key, record.fingerprint]), record);
    }
    this.#types = [...new Set(records.map(({ fingerprint }) => typeOf(fingerprint.exception)))];
  }

  get isEmpty(): boolean {
    return this.#byId.size === 0;
  }

  /** A quick test on a summary's text, to spare loading incidents that cannot match. */
  mayMatch({ id, exception, rootCause = '' }: { id: string; exception: string; rootCause?: string }): boolean {
    if (this.#types.length > MAX_SEARCHED_TYPES) return true;
    const text = `${typeOf(exception)} ${rootCause}`;
    return this.#byId.has(id) || this.#types.some((type) => text.includes(type));
  }

  /** For a key with no incident left to compare, only the key itself can be recognised. */
  addedFrom(id: string): KnownRecord | undefined {
    return this.#byId.get(id);
  }

  /** The known problem that the incident is. Of several, its own key's, and then the one most like it. */
  find(incident: IncidentRecord): KnownRecord | undefined {
    if (this.isEmpty) return undefined;
    const [key, fingerprint] = [incident.key.normalize(), fingerprintOf(incident)];
    const original = this.#originals.get(JSON.stringify([key, fingerprint]));
    if (original) return original;
    const profile = profileOf(fingerprint);
    return this.#candidates
      .of(profile)
      .filter((known) => isSameProblem(known.profile, profile))
      .map(({ record, profile: known }) => ({
        record,
        score: likeness(known, profile).score + Number(record.key === key),
      }))
      .sort((a, b) => b.score - a.score)[0]?.record;
  }

  /** The same as a mark, which says whether the incident came after a fix. */
  match(incident: IncidentRecord): KnownProblem | undefined {
    const record = this.find(incident);
    return record && markOf(record, [sightingOf(incident)]);
  }
}

export function markOf(record: KnownRecord, sightings: readonly Sighting[]): KnownProblem {
  const isBack = sightings.some((sighting) => isRegression(record, sighting));
  return { ...problemOf(record), ...(isBack && { regressed: true }) };
}
