import type { FoundIncident, Sink } from '../../readers/reader.js';
import type { Series, WriterStatus } from '../../record/counts/counts.js';
import { Merge } from '../../record/counts/merge.js';
import type { IncidentHead } from '../../record/incident.js';
import { type Key, keyWithId } from '../../record/key.js';
import type { Terminal } from '../output/terminal.js';

/** A command asks only for what it needs, since the rest would grow with the size of the store. */
export interface ContentsOptions {
  /** Keys that fail this test are skipped. */
  only?(key: Key): boolean;
  /** Whether to fill each entry's `incidents` with the locations of its incidents. */
  locations?: boolean;
  /** Turns off warnings about the stores' contents, for a command whose short output they would hide. */
  quiet?: boolean;
  /** `head` is absent for an incident that was listed but not opened. */
  onIncident?(incident: FoundIncident, head: IncidentHead | undefined): void;
  onWriter?(status: WriterStatus): void;
}

/** The `Sink` that merges the counts and incidents which the stores' readers report. */
export class StoreContents implements Sink {
  readonly merge = new Merge();
  showsProgress = true;
  /** False once a store could not be read. */
  isComplete = true;
  readonly #terminal: Terminal;
  readonly #options: ContentsOptions;
  /** Each key's first listed incident, or null once the key has a second. */
  readonly #onlyListed = new Map<string, FoundIncident | null>();
  readonly #skippedIds = new Set<string>();

  constructor(terminal: Terminal, options: ContentsOptions = {}) {
    this.#terminal = terminal;
    this.#options = options;
  }

  series(series: Series): void {
    if (this.#wants(series.key)) this.merge.addSeries(series);
  }

  writer(status: WriterStatus): void {
    this.#options.onWriter?.(status);
  }

  incident(head: IncidentHead, incident: FoundIncident): void {
    if (!this.#wants(keyWithId(head.id, head))) return;
    this.merge.addIncident(head);
    if (head.variant !== undefined) this.#noteVariant(incident);
    this.#note(incident, head);
  }

  listed(incident: FoundIncident, writer: string, occurrence: number): boolean {
    if (this.#skippedIds.has(incident.id)) return true;
    const isCounted = this.merge.countOf(incident.id, writer) >= Math.max(1, occurrence);
    if (isCounted) this.#note(incident, undefined);
    if (isCounted) this.#noteVariant(incident);
    return isCounted;
  }

  warn(text: string, topic?: string): void {
    if (!this.#options.quiet) this.#terminal.warn(text, topic);
  }

  inform(text: string, topic: string): void {
    if (!this.#options.quiet) this.#terminal.informOnce(text, topic);
  }

  failed(text: string): void {
    this.isComplete = false;
    this.#terminal.warn(text);
  }

  progress(read: number, expected: number, path?: string): void {
    if (this.showsProgress) this.#terminal.progress(read, expected, path);
  }

  /** An export may have masked part of a key's text. As in `Merge`, the first text read for an id decides. */
  #wants(key: Key): boolean {
    const { only } = this.#options;
    if (!only || this.merge.key(key.id) || (!this.#skippedIds.has(key.id) && only(key))) return true;
    this.#skippedIds.add(key.id);
    return false;
  }

  /** Counts variants from a key's second incident on. Most keys have only one, whose file then stays unopened. */
  #noteVariant(incident: FoundIncident): void {
    const { id } = incident;
    const first = this.#onlyListed.get(id);
    this.#onlyListed.set(id, first === undefined ? incident : null);
    if (first === undefined) return;
    for (const one of [first, incident]) this.merge.addVariant(id, one?.peekVariant?.());
  }

  #note(incident: FoundIncident, head: IncidentHead | undefined): void {
    if (this.#options.locations) this.merge.addPlace(incident.id, incident);
    this.#options.onIncident?.(incident, head);
  }
}
