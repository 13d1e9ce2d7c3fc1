import { statSync } from 'node:fs';
import { join } from 'node:path';
import { WRITERS_DIRECTORY } from '../../record/layout.js';
import type { FileOptions } from '../provider.js';
import { foldEndedWriters, foldIfMany } from './folding.js';
import { type Inventory, takeInventory } from './inventory.js';
import { overheadOf, ownIncidents, removeAbandoned, removeIncidents, writeSummaryReport } from './maintenance-steps.js';
import { expiredIncidents, type RetentionLimits } from './retention.js';
import { SlicedTask } from './sliced-task.js';
import type { Steps } from './steps.js';

export interface MaintenanceOptions extends FileOptions {
  readonly retention: RetentionLimits;
}

/** Ended writers' files are folded once there are this many. */
const FOLD_THRESHOLD = 8;

/** When new incidents exceed the size limit by this share, maintenance runs without waiting until it is due. */
const OVERSHOOT_SHARE = 1 / 8;

/**
 * A flush repeats its maintenance if other writers have published meanwhile: up to `FLUSH_TRIES` times, and after that
 * until it has looked at `FLUSH_FILES` files. That is enough for a pool of workers that all end at once, and keeps a
 * large store's flush short.
 */
const [FLUSH_TRIES, FLUSH_FILES] = [3, 1000];

/** Schedules one writer's maintenance of a directory store: applying retention, folding counts, writing the report. */
export class Maintenance {
  readonly #path: string;
  readonly #writers: string;
  readonly #options: MaintenanceOptions;
  readonly #task = new SlicedTask();
  #incidents: Inventory['incidents'] | undefined;
  #isStale = false;
  #filesAtLastRun = 0;
  /** Counts the events that call for retention: new incidents and passing time, but never repeats. */
  #retentionEvents = 1;
  #retentionEventsHandled = 0;
  /**
   * Bytes of incidents: in the store at the last run, written by this writer, and written by it before the last run.
   */
  #bytesAtLastRun = 0;
  #bytesWritten = 0;
  #bytesKnown = 0;

  constructor(path: string, options: MaintenanceOptions) {
    this.#path = path;
    this.#writers = join(path, WRITERS_DIRECTORY);
    this.#options = options;
  }

  /** When a burst of incidents exceeds the size limit, each further incident runs a slice of maintenance. */
  noteIncident(bytes: number): void {
    this.#retentionEvents++;
    this.#bytesWritten += bytes;
    const { maxBytes } = this.#options.retention;
    const added = this.#bytesWritten - this.#bytesKnown;
    const [excess, allowed] = [this.#bytesAtLastRun + added - maxBytes, OVERSHOOT_SHARE * maxBytes];
    if (excess <= 0 || added <= allowed) return;
    try {
      // On a busy machine, the slices may not keep up with the incidents.
      if (Math.min(excess, added) > 1.5 * allowed) this.#task.complete(this.#run());
      else this.#task.begin(this.#run());
    } catch {
      // The incident is stored. The next publication hits the same error, and reports it.
    }
  }

  notePublication(hasCounts: boolean, isFlush: boolean): void {
    if (!hasCounts) {
      if (isFlush) this.#task.complete(foldIfMany(this.#writers, this.#options));
      else if (this.#task.isDue) this.#task.begin(foldIfMany(this.#writers, this.#options));
      return;
    }
    this.#isStale = true;
    if (isFlush) this.#flush();
    else if (this.#task.isDue) this.#task.begin(this.#run());
  }

  noteAgeing(): void {
    if (this.#options.retention.maxAge === Infinity) return;
    this.#isStale = true;
    this.#retentionEvents++;
  }

  maintain(): void {
    if (this.#isStale && this.#task.isDue) this.#task.begin(this.#run());
    else this.#task.proceed();
  }

  #flush(): void {
    for (let [tries, files] = [0, 0]; this.#isStale && (tries < FLUSH_TRIES || files < FLUSH_FILES); tries++) {
      this.#task.complete(this.#run());
      files += 1 + this.#filesAtLastRun;
    }
  }

  *#run(): Steps {
    const [path, options, events] = [this.#path, this.#options, this.#retentionEvents];
    const [countsChangedAt, bytesWritten] = [this.#countsChangedAt(), this.#bytesWritten];
    this.#isStale = false;
    const inventory = yield* takeInventory(path, this.#incidents);
    this.#incidents = inventory.incidents;
    this.#filesAtLastRun = inventory.incidents.size + inventory.counts.length;
    if (events !== this.#retentionEventsHandled) {
      const overhead = overheadOf(path, inventory);
      const expired = yield* expiredIncidents(path, inventory.incidents.values(), options.retention, overhead);
      yield* removeIncidents(path, inventory, yield* ownIncidents(path, expired), options);
      yield* removeAbandoned(inventory);
      yield* foldEndedWriters(this.#writers, inventory.counts, FOLD_THRESHOLD, options);
      this.#retentionEventsHandled = events;
    }
    this.#bytesKnown = bytesWritten;
    this.#bytesAtLastRun = 0;
    for (const { size } of inventory.incidents.values()) this.#bytesAtLastRun += size;
    yield* writeSummaryReport(path, inventory, options);
    // Run again if counts were published meanwhile, so that the last report includes every writer's last counts.
    this.#isStale ||= this.#countsChangedAt() !== countsChangedAt;
  }

  #countsChangedAt(): number | undefined {
    return statSync(this.#writers, { throwIfNoEntry: false })?.mtimeMs;
  }
}
