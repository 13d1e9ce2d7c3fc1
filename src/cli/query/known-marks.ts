import type { Merge } from '../../record/counts/merge.js';
import { lastSeenOf, type MergedEntry } from '../../record/counts/merged-entry.js';
import type { IncidentRecord } from '../../record/incident.js';
import type { KnownProblem, KnownRecord } from '../../similarity/known-file.js';
import { KnownProblems, markOf } from '../../similarity/known-problems.js';
import { isRegression, type VersionedMoment } from '../../similarity/regression.js';
import type { Filter } from '../flags/filters.js';
import type { ListedEntry } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import { type KeptIncidents, loadOrWarn } from './kept-incidents.js';
import type { VariantIncidents } from './variant-incidents.js';

/** Up to this many keys, every key's incident is loaded and compared. With more, `mayMatch` rules some out first. */
const MAX_COMPARED = 500;

/** The parts of a `Selection` that marking needs. */
interface MarkSources {
  readonly contents: { readonly merge: Merge };
  readonly filter: Filter;
  readonly kept: KeptIncidents;
  readonly variants: VariantIncidents;
  ofNewest<T>(derive: (incident: IncidentRecord) => T): (id: string) => T | undefined;
}

/** Marks the entries of a selection that are known problems. */
export class KnownMarks {
  readonly #problems: KnownProblems;
  readonly #selection: MarkSources;
  readonly #terminal: Terminal;
  readonly #matchOf: (id: string) => KnownRecord | undefined;

  constructor(records: readonly KnownRecord[], selection: MarkSources, terminal: Terminal) {
    this.#problems = new KnownProblems(records);
    this.#selection = selection;
    this.#terminal = terminal;
    this.#matchOf = selection.ofNewest((incident) => this.#problems.find(incident));
  }

  mark(entries: readonly ListedEntry[]): void {
    for (const entry of entries) {
      const isCompared = entries.length <= MAX_COMPARED || entry.variants || this.#problems.mayMatch(entry);
      if (isCompared) entry.known = this.#markOf(entry);
    }
  }

  /** The newest incident decides, unless another variant has regressed, or is unknown and newer than the mark. */
  #markOf(entry: ListedEntry): KnownProblem | undefined {
    const { contents, filter, kept, variants } = this.#selection;
    const record = kept.of(entry.id).length === 0 ? this.#problems.addedFrom(entry.id) : this.#matchOf(entry.id);
    let mark = record && markOfEntry(record, entry, contents.merge, this.#terminal);
    if (mark?.regressed || !entry.variants) return mark;
    for (const found of variants.of(entry.id).values()) {
      const incident = loadOrWarn(found, this.#terminal);
      if (!incident || !filter.hasVersion({ appVersion: incident.process?.app?.version })) continue;
      const own = this.#problems.match(incident);
      if (own?.regressed) return own;
      if (!own && mark && (incident.time ?? '') > mark.added) mark = undefined;
    }
    return mark;
  }
}

/** Makes an entry's mark. Repeats leave no incident, so the key's counts decide whether the problem has regressed. */
export function markOfEntry(record: KnownRecord, entry: MergedEntry, merge: Merge, terminal: Terminal): KnownProblem {
  const occurrences = (record.fixed ?? record.fixedIn) === undefined ? [] : lastOccurrencesOf(entry, merge);
  const mark = markOf(record, occurrences);
  if (!mark.regressed && occurrences.some((occurrence) => isRegression(record, occurrence) === undefined))
    terminal.warn(`${entry.key} is marked as fixed, but its times are unknown, so a regression would not show.`);
  return mark;
}

/** The key's last occurrence in each application version, and its last occurrence without a version. */
function lastOccurrencesOf({ id, count, appVersions }: MergedEntry, merge: Merge): VersionedMoment[] {
  const versioned = Object.values(appVersions).reduce((sum, one) => sum + one, 0);
  return [...Object.keys(appVersions), ...(versioned < count ? [undefined] : [])].flatMap((version) => {
    const part = merge.entry(id, ({ appVersion }) => appVersion === version);
    return part ? [{ ...lastSeenOf(part), version }] : [];
  });
}
