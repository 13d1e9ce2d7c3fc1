import { causeTitle } from '../../print/titles.js';
import { type IncidentRecord, isOwnUid } from '../../record/incident.js';
import { type Cause, causeOf, groupByCause } from '../../similarity/cause-groups.js';
import type { KnownProblem, KnownRecord } from '../../similarity/known-file.js';
import type { KnownProblems } from '../../similarity/known-problems.js';
import { Filter, type FilterFlags } from '../flags/filters.js';
import type { CauseGroup } from '../output/causes.js';
import type { Listed } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import { KeptIncidents, loadOrWarn } from './kept-incidents.js';
import { type KnownFlags, knownProblems } from './known-file.js';
import { markOfEntry } from './known-marks.js';
import { StoreContents, type Wishes } from './store-contents.js';
import { VariantIncidents } from './variant-incidents.js';

/** Up to this many keys, each one's incident is compared with the known problems, whatever its summary says. */
const MAX_COMPARED = 500;

/** What a command needs besides the entries: their locations, each one's newest incident, or all. */
type Wanted = 'entries' | 'locations' | 'newest' | 'incidents';

/** The entries that pass the filters, each marked if it is a known problem: what the commands that list work from. */
export class Selection {
  readonly contents: StoreContents;
  readonly kept: KeptIncidents;
  readonly variants = new VariantIncidents();
  readonly filter: Filter;
  readonly #terminal: Terminal;
  readonly #known: KnownProblems;
  readonly #hidesKnown: boolean;
  /** By the uid of the incident that was compared. */
  readonly #matches = new Map<string, KnownRecord | undefined>();
  readonly #causes = new Map<string, Cause | undefined>();

  constructor(flags: FilterFlags & KnownFlags, terminal: Terminal, ...wants: Wanted[]) {
    this.filter = new Filter(flags, terminal);
    this.#terminal = terminal;
    this.#known = knownProblems(flags, terminal);
    this.#hidesKnown = flags.unknown === true;
    this.kept = new KeptIncidents(wants.includes('incidents') ? Infinity : 1);
    const isKept = wants.includes('incidents') || wants.includes('newest') || !this.#known.isEmpty;
    const keep: Wishes['onIncident'] = (incident, head) => {
      this.kept.add(incident);
      if (wants.includes('incidents') || !this.#known.isEmpty) this.variants.add(incident, head);
    };
    this.contents = new StoreContents(terminal, {
      locations: wants.includes('locations'),
      onIncident: isKept ? keep : undefined,
    });
  }

  entries(): Listed[] {
    const entries: Listed[] = this.filter.entries(this.contents.merge, this.#terminal);
    if (this.#known.isEmpty) return entries;
    for (const entry of entries) {
      const isCompared = entries.length <= MAX_COMPARED || entry.variants || this.#known.mayMatch(entry);
      if (isCompared) entry.known = this.#markOf(entry);
    }
    return this.#hidesKnown ? entries.filter(({ known }) => !known || known.regressed) : entries;
  }

  /** In the order of the entries. It needs each key's newest incident. */
  byCause(entries: readonly Listed[]): CauseGroup[] {
    const groups = groupByCause(entries, ({ id }) => this.#ofNewest(id, this.#causes, causeOf));
    return groups.map((group) => ({ cause: causeTitle(group[0] as Listed), entries: group }));
  }

  /** The key's newest incident, if another product wrote it. */
  foreignIncident(id: string): IncidentRecord | undefined {
    return this.kept.of(id).some(({ uid }) => !isOwnUid(uid)) ? this.kept.newest(id, this.#terminal) : undefined;
  }

  /** A key is judged by its newest incident, but that must not hide another variant that is new or has come back. */
  #markOf(entry: Listed): KnownProblem | undefined {
    const record = this.#recordOf(entry.id);
    let mark = record && markOfEntry(record, entry, this.contents.merge, this.#terminal);
    if (mark?.regressed || !entry.variants) return mark;
    for (const found of this.variants.of(entry.id).values()) {
      const incident = loadOrWarn(found, this.#terminal);
      if (!incident || !this.filter.hasVersion({ appVersion: incident.process?.app?.version })) continue;
      const own = this.#known.match(incident);
      if (own?.regressed) return own;
      if (!own && mark && (incident.time ?? '') > mark.added) mark = undefined;
    }
    return mark;
  }

  #recordOf(id: string): KnownRecord | undefined {
    if (this.kept.of(id).length === 0) return this.#known.addedFrom(id);
    return this.#ofNewest(id, this.#matches, (incident) => this.#known.find(incident));
  }

  /** Worked out once for each incident, as a live table asks again on every change. */
  #ofNewest<T>(id: string, memo: Map<string, T | undefined>, derive: (incident: IncidentRecord) => T): T | undefined {
    const uid = this.kept.of(id).at(-1)?.uid;
    if (uid === undefined) return undefined;
    if (!memo.has(uid)) {
      const incident = this.kept.newest(id, this.#terminal);
      memo.set(uid, incident && derive(incident));
    }
    return memo.get(uid);
  }
}
