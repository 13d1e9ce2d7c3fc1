import type { IncidentRecord } from '../record/incident.js';
import { Candidates } from './candidates.js';
import { typeOf } from './features.js';
import { type Fingerprint, fingerprintOf, formerFingerprints } from './fingerprint.js';
import { type KnownProblem, type KnownRecord, problemOf } from './known-file.js';
import { type Profile, profileOf } from './profile.js';
import { isRegression, occurrenceOf, type VersionedMoment } from './regression.js';
import { isSameProblem } from './same-problem.js';
import { similarity } from './score.js';

/** Searching an entry's text for more exception types than this takes longer than loading its incident. */
const MAX_SEARCHED_TYPES = 500;

interface ProfiledRecord {
  record: KnownRecord;
  profile: Profile;
}

/** The known problems, indexed for matching. */
export class KnownProblems {
  readonly #current: ProblemIndex | undefined;
  readonly #former: ProblemIndex | undefined;
  readonly #byId: Map<string, KnownRecord>;
  readonly #types: string[];

  constructor(records: readonly KnownRecord[]) {
    const indexOf = (some: KnownRecord[]): ProblemIndex | undefined =>
      some.length > 0 ? new ProblemIndex(some) : undefined;
    this.#current = indexOf(records.filter(({ fingerprintVersion }) => fingerprintVersion !== undefined));
    this.#former = indexOf(records.filter(({ fingerprintVersion }) => fingerprintVersion === undefined));
    this.#byId = new Map(records.map((record) => [record.id, record]));
    this.#types = [...new Set(records.map(({ fingerprint }) => typeOf(fingerprint.exception)))];
  }

  /** A quick test on an entry's text, to avoid loading incidents that cannot match. */
  mayMatch({ id, exception, rootCause = '' }: { id: string; exception: string; rootCause?: string }): boolean {
    if (this.#types.length > MAX_SEARCHED_TYPES) return true;
    const text = `${typeOf(exception)} ${rootCause}`;
    return this.#byId.has(id) || this.#types.some((type) => text.includes(type));
  }

  /** The problem that was added from this key. A key with no incident left to compare can match only this way. */
  addedFrom(id: string): KnownRecord | undefined {
    return this.#byId.get(id);
  }

  /** Finds the incident's known problem. Of several matches, one from the same key wins, then the most similar. */
  find(incident: IncidentRecord): KnownRecord | undefined {
    const key = incident.key.normalize();
    const found = [
      this.#current?.find(key, [fingerprintOf(incident)]),
      this.#former?.find(key, formerFingerprints(incident)),
    ];
    return found.find((record) => record?.key === key) ?? found.find(Boolean);
  }

  /** Like `find`, but returns the fields that users see, with `regressed` set if the incident came after the fix. */
  match(incident: IncidentRecord): KnownProblem | undefined {
    const record = this.find(incident);
    return record && markOf(record, [occurrenceOf(incident)]);
  }
}

export function markOf(record: KnownRecord, occurrences: readonly VersionedMoment[]): KnownProblem {
  const hasRegressed = occurrences.some((occurrence) => isRegression(record, occurrence));
  return { ...problemOf(record), ...(hasRegressed && { regressed: true }) };
}

class ProblemIndex {
  readonly #candidates = new Candidates<ProfiledRecord>();
  /** Records by key and fingerprint, so that even a sparse incident matches the problem that was added from it. */
  readonly #originals = new Map<string, KnownRecord>();

  constructor(records: readonly KnownRecord[]) {
    for (const record of records) {
      this.#candidates.add({ record, profile: profileOf(record.fingerprint) });
      this.#originals.set(JSON.stringify([record.key, record.fingerprint]), record);
    }
  }

  /** Returns the match of the first fingerprint that has one. */
  find(key: string, fingerprints: readonly Fingerprint[]): KnownRecord | undefined {
    for (const fingerprint of fingerprints) {
      const record =
        this.#originals.get(JSON.stringify([key, fingerprint])) ?? this.#mostSimilar(key, profileOf(fingerprint));
      if (record) return record;
    }
    return undefined;
  }

  #mostSimilar(key: string, profile: Profile): KnownRecord | undefined {
    return this.#candidates
      .of(profile)
      .filter((known) => isSameProblem(known.profile, profile))
      .map(({ record, profile: known }) => ({
        record,
        score: similarity(known, profile).score + Number(record.key === key),
      }))
      .sort((a, b) => b.score - a.score)[0]?.record;
  }
}
