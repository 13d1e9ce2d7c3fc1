import { monotonicNow } from '../../providers/clock.js';
import type { ProcessPlace } from '../../providers/processes/place.js';
import { ProvisionalFile } from '../../providers/processes/provisional.js';
import type { Incident } from '../../record/incident.js';
import type { PendingFailure } from './pending-failure.js';

interface KeyFile {
  file: ProvisionalFile;
  count: number;
  /** The failure that the file's incident shows, while that is pending. */
  shown: PendingFailure | undefined;
  writtenAt: number;
  changedAt: number;
  /** The key has had several pending failures, so the file is kept for the next. */
  isReused: boolean;
}

/** How long a file is kept with no count, and how long it may show a failure that is no longer pending. */
const REUSE_MS = 1000;

/** Keeps on disk how many failures of each key are pending, so that they count if the process is killed. */
export class ProvisionalCounts {
  readonly #files = new Map<string, KeyFile>();
  readonly #counted = new Map<PendingFailure, { name: string; count: number }>();
  #lastRemoved: string | undefined;

  has(name: string): boolean {
    return this.#files.has(name);
  }

  /** Whether the key's file is missing, or shows a failure that was decided a while ago. */
  needsIncident(name: string): boolean {
    const known = this.#files.get(name);
    return !known || (!known.shown && monotonicNow() - known.writtenAt >= REUSE_MS);
  }

  /** Gives the key's file this incident, and makes the file if there is none. */
  write(name: string, pending: PendingFailure, incident: Incident, place: ProcessPlace): void {
    const now = monotonicNow();
    const {
      file = new ProvisionalFile(place),
      count = 0,
      isReused = name === this.#lastRemoved,
    } = this.#files.get(name) ?? {};
    const total = count + pending.count - (this.#counted.get(pending)?.count ?? 0);
    file.write(incident, total);
    this.#files.set(name, { file, count: total, shown: pending, writtenAt: now, changedAt: now, isReused });
    this.#counted.set(pending, { name, count: pending.count });
  }

  /** Adds the failure to its key's file. Returns false if there is none. */
  add(name: string, pending: PendingFailure): boolean {
    const known = this.#files.get(name);
    if (!known) return false;
    const added = pending.count - (this.#counted.get(pending)?.count ?? 0);
    this.#counted.set(pending, { name, count: pending.count });
    if (added === 0) return true;
    known.isReused = true;
    this.#change(known, added);
    return true;
  }

  /** Takes the failure out of its key's file. */
  delete(pending: PendingFailure): void {
    const counted = this.#counted.get(pending);
    const known = counted && this.#files.get(counted.name);
    this.#counted.delete(pending);
    if (!known) return;
    if (known.shown === pending) known.shown = undefined;
    if (known.count === counted.count && !known.isReused) this.#remove(counted.name, known);
    else this.#change(known, -counted.count);
  }

  /** Removes the files that have had no count for a while, or all. Returns whether any are left. */
  removeUnused(isAll: boolean): boolean {
    const oldest = monotonicNow() - REUSE_MS;
    for (const [name, known] of this.#files)
      if (isAll || (known.count === 0 && known.changedAt < oldest)) this.#remove(name, known);
    return this.#files.size > 0;
  }

  #change(known: KeyFile, added: number): void {
    known.count += added;
    known.changedAt = monotonicNow();
    known.file.setCount(known.count);
  }

  #remove(name: string, { file }: KeyFile): void {
    file.remove();
    this.#files.delete(name);
    this.#lastRemoved = name;
  }
}
