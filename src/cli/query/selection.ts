import { type IncidentRecord, isOwnUid } from '../../record/incident.js';
import { Filter, type FilterFlags } from '../flags/filters.js';
import type { ListedEntry } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import type { Handover } from './handover.js';
import { KeptIncidents } from './kept-incidents.js';
import { type KnownFlags, knownRecords } from './known-file.js';
import type { KnownMarks } from './known-marks.js';
import { type ContentsOptions, StoreContents } from './store-contents.js';
import { VariantIncidents } from './variant-incidents.js';

/** What a command needs besides the entries: their locations, each one's newest incident, or all. */
type Wanted = 'entries' | 'locations' | 'newest' | 'incidents';

/** The entries that pass the filters, each marked if it is a known problem, for `summary`, `report` and `export`. */
export class Selection {
  readonly contents: StoreContents;
  readonly kept: KeptIncidents;
  readonly variants = new VariantIncidents();
  readonly filter: Filter;
  readonly #terminal: Terminal;
  readonly #hidesKnown: boolean;
  /** Set this before the stores are read. */
  handover: Handover | undefined;
  #marks: KnownMarks | undefined;

  /** Makes a selection. The code that matches known problems is imported only if there are any. */
  static async of(flags: FilterFlags & KnownFlags, terminal: Terminal, ...wants: Wanted[]): Promise<Selection> {
    const selection = new Selection(flags, terminal, wants);
    const records = knownRecords(flags, terminal);
    if (records.length > 0)
      selection.#marks = new (await import('./known-marks.js')).KnownMarks(records, selection, terminal);
    return selection;
  }

  private constructor(flags: FilterFlags, terminal: Terminal, wants: Wanted[]) {
    this.filter = new Filter(flags, terminal);
    this.#terminal = terminal;
    this.#hidesKnown = flags.unknown === true;
    const [wantsAll, wantsNewest] = [wants.includes('incidents'), wants.includes('newest')];
    this.kept = new KeptIncidents(wantsAll ? Infinity : 1);
    const onIncident: ContentsOptions['onIncident'] = (incident, head) => {
      this.handover?.learn(incident);
      if (wantsAll || this.#marks || wantsNewest) this.kept.add(incident);
      if (wantsAll || this.#marks) this.variants.add(incident, head);
    };
    this.contents = new StoreContents(terminal, { locations: wants.includes('locations'), onIncident });
  }

  entries(): ListedEntry[] {
    const entries: ListedEntry[] = this.filter.entries(this.contents.merge, this.#terminal);
    this.#marks?.mark(entries);
    return this.#hidesKnown ? entries.filter(({ known }) => !known || known.regressed) : entries;
  }

  /** The entry as it is handed on. Masking a message takes its incident, if it was shortened or is another product's. */
  redacted(entry: ListedEntry): ListedEntry {
    const { handover, kept } = this;
    if (!handover) return entry;
    const isShortened = `${entry.message}${entry.rootCause}`.includes('…');
    const isForeign = kept.of(entry.id).some(({ uid }) => !isOwnUid(uid));
    const stored = isShortened || isForeign ? kept.newest(entry.id, this.#terminal) : undefined;
    const incident = stored && handover.incident(stored);
    return {
      ...handover.entry(entry),
      ...(isForeign && incident && { message: incident.message, rootCause: incident.rootCause }),
    };
  }

  /** Makes a function that applies `derive` to a key's newest incident. It caches, as `--watch` asks repeatedly. */
  ofNewest<T>(derive: (incident: IncidentRecord) => T): (id: string) => T | undefined {
    const byUid = new Map<string, T | undefined>();
    return (id) => {
      const uid = this.kept.of(id).at(-1)?.uid;
      if (uid === undefined) return undefined;
      if (!byUid.has(uid)) {
        const incident = this.kept.newest(id, this.#terminal);
        byUid.set(uid, incident && derive(incident));
      }
      return byUid.get(uid);
    };
  }
}
