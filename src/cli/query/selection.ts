import { type IncidentRecord, isOwnUid } from '../../record/incident.js';
import type { MergedEntry } from '../../record/merged-entry.js';
import type { KnownProblem, KnownProblems } from '../../similarity/known-problems.js';
import { Filter, type FilterFlags } from '../flags/filters.js';
import type { Listed } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import { KeptIncidents } from './kept-incidents.js';
import { type KnownFlags, knownProblems } from './known-file.js';
import { StoreContents } from './store-contents.js';

/** Up to this many keys, each one's incident is compared with the known problems, whatever its summary says. */
const MAX_COMPARED = 500;

/** What a command needs besides the entries: nothing, their locations, each one's newest incident, or all. */
type Wanted = 'entries' | 'locations' | 'newest' | 'incidents';

/** The entries that pass the filters, each marked if it is a known problem: what `summary` and `export` work from. */
export class Selection {
  readonly contents: StoreContents;
  readonly kept: KeptIncidents;
  readonly filter: Filter;
  readonly #terminal: Terminal;
  readonly #known: KnownProblems;
  readonly #hidesKnown: boolean;
  /** By the uid of the incident that was compared. */
  readonly #matches = new Map<string | undefined, KnownProblem | undefined>();

  static async of(flags: FilterFlags & KnownFlags, terminal: Terminal, wants: Wanted): Promise<Selection> {
    return new Selection(await Filter.of(flags), flags, terminal, wants);
  }

  private constructor(filter: Filter, flags: KnownFlags, terminal: Terminal, wants: Wanted) {
    this.filter = filter;
    this.#terminal = terminal;
    this.#known = knownProblems(flags, terminal);
    this.#hidesKnown = flags.unknown === true;
    this.kept = new KeptIncidents(wants === 'incidents' ? Infinity : 1);
    const isKept = wants === 'incidents' || wants === 'newest' || !this.#known.isEmpty;
    this.contents = new StoreContents(terminal, {
      locations: wants === 'locations',
      onIncident: isKept ? (incident) => this.kept.add(incident) : undefined,
    });
  }

  entries(): Listed[] {
    const entries: Listed[] = this.filter.entries(this.contents.merge, this.#terminal);
    if (this.#known.isEmpty) return entries;
    for (const entry of entries)
      if (entries.length <= MAX_COMPARED || this.#known.mayMatch(entry)) entry.known = this.#match(entry);
    return this.#hidesKnown ? entries.filter(({ known }) => !known) : entries;
  }

  /** The key's newest incident, if another product wrote it. */
  foreignIncident(id: string): IncidentRecord | undefined {
    return this.kept.of(id).some(({ uid }) => !isOwnUid(uid)) ? this.kept.newest(id, this.#terminal) : undefined;
  }

  #match({ id }: MergedEntry): KnownProblem | undefined {
    const uid = this.kept.of(id).at(-1)?.uid;
    if (uid === undefined) return this.#known.addedFrom(id);
    if (!this.#matches.has(uid)) {
      const incident = this.kept.newest(id, this.#terminal);
      this.#matches.set(uid, incident && this.#known.match(incident));
    }
    return this.#matches.get(uid);
  }
}
