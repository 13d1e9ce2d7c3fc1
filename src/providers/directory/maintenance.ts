import { statSync } from 'node:fs';
import { join } from 'node:path';
import { WRITERS_DIRECTORY } from '../../record/layout.js';
import type { FileOptions } from '../provider.js';
import { foldEndedWriters, foldPile } from './folding.js';
import { type Inventory, takeInventory } from './inventory.js';
import { expiredIncidents, type RetentionLimits } from './retention.js';
import { SlicedTask } from './sliced-task.js';
import type { Steps } from './steps.js';
import { overheadOf, ownIncidents, removeAbandoned, removeIncidents, writeSummaryReport } from './upkeep.js';

export interface KeeperOptions extends FileOptions {
  readonly retention: RetentionLimits;
}

/** Ended writers' files are folded once there are this many. */
const FOLD_THRESHOLD = 8;

/** The share of the size limit by which a storm of incidents may pass it before upkeep stops resting. */
const OVERSHOOT = 1 / 8;

/**
 * A flush starts again when other writers have published in the meantime: this often, and then until it has looked at so
 * many files. That outlasts a pool of workers that all end at once, and keeps a large store's flush short.
 */
const [FLUSH_TRIES, FLUSH_FILES] = [3, 1000];

/** Decides when one writer keeps the store up: applies retention, folds counts and writes the report. */
export class Maintenance {
  readonly #path: string;
  readonly #writers: string;
  readonly #options: KeeperOptions;
  readonly #chore = new SlicedTask();
  #incidents: Inventory['incidents'] | undefined;
  #isStale = false;
  #filesAtUpkeep = 0;
  /** New incidents and passing time are causes for retention. Repeats never are. */
  #causes = 1;
  #causesMet = 0;
  /** The incidents' bytes at the last upkeep, this writer's in all, and those of them that it knew of. */
  #bytesAtUpkeep = 0;
  #bytesWritten = 0;
  #bytesKnown = 0;

  constructor(path: string, options: KeeperOptions) {
    this.#path = path;
    this.#writers = join(path, WRITERS_DIRECTORY);
    this.#options = options;
  }

  /** In a storm that would outrun the size limit, each further incident pays for a slice of upkeep. */
  noteIncident(bytes: number): void {
    this.#causes++;
    this.#bytesWritten += bytes;
    const { maxBytes } = this.#options.retention;
    const added = this.#bytesWritten - this.#bytesKnown;
    if (this.#bytesAtUpkeep + added <= maxBytes || added <= OVERSHOOT * maxBytes) return;
    try {
      this.#chore.begin(this.#keepUp());
    } catch {
      // The incident is stored. The next publication meets the same fault, and reports it.
    }
  }

  notePublication(hasCounts: boolean, isFlush: boolean): void {
    if (!hasCounts) {
      if (isFlush) this.#chore.complete(foldPile(this.#writers, this.#options));
      else if (this.#chore.isDue) this.#chore.begin(foldPile(this.#writers, this.#options));
      return;
    }
    this.#isStale = true;
    if (isFlush) this.#flush();
    else if (this.#chore.isDue) this.#chore.begin(this.#keepUp());
  }

  noteAgeing(): void {
    if (this.#options.retention.maxAge === Infinity) return;
    this.#isStale = true;
    this.#causes++;
  }

  maintain(): void {
    if (this.#isStale && this.#chore.isDue) this.#chore.begin(this.#keepUp());
    else this.#chore.proceed();
  }

  #flush(): void {
    for (let [tries, files] = [0, 0]; this.#isStale && (tries < FLUSH_TRIES || files < FLUSH_FILES); tries++) {
      this.#chore.complete(this.#keepUp());
      files += 1 + this.#filesAtUpkeep;
    }
  }

  *#keepUp(): Steps {
    const [path, options, causes] = [this.#path, this.#options, this.#causes];
    const [countsChangedAt, bytesWritten] = [this.#countsChangedAt(), this.#bytesWritten];
    this.#isStale = false;
    const inventory = yield* takeInventory(path, this.#incidents);
    this.#incidents = inventory.incidents;
    this.#filesAtUpkeep = inventory.incidents.size + inventory.counts.length;
    if (causes !== this.#causesMet) {
      const overhead = overheadOf(path, inventory);
      const expired = yield* expiredIncidents(path, inventory.incidents.values(), options.retention, overhead);
      yield* removeIncidents(path, inventory, yield* ownIncidents(path, expired), options);
      yield* removeAbandoned(inventory);
      yield* foldEndedWriters(this.#writers, inventory.counts, FOLD_THRESHOLD, options);
      this.#causesMet = causes;
    }
    this.#bytesKnown = bytesWritten;
    this.#bytesAtUpkeep = 0;
    for (const { size } of inventory.incidents.values()) this.#bytesAtUpkeep += size;
    yield* writeSummaryReport(path, inventory, options);
    // The last to write the report must have read the others' last counts.
    this.#isStale ||= this.#countsChangedAt() !== countsChangedAt;
  }

  #countsChangedAt(): number | undefined {
    return statSync(this.#writers, { throwIfNoEntry: false })?.mtimeMs;
  }
}
