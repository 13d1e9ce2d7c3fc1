import { readdirSync, statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { HEARTBEAT } from '../../control/liveness.js';
import { countsRecord, type Entry, rowOfEntry } from '../../record/counts.js';
import type { Incident } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { incidentFileName, keyIdOfFileName, WRITERS_DIRECTORY } from '../../record/layout.js';
import { monotonicNow } from '../clock.js';
import { codeOf, makeDirectory, writeWhole } from '../files.js';
import type { FileOptions, Provider, Publication } from '../provider.js';
import { foldEndedWriters } from './folding.js';
import { type IncidentFile, takeInventory } from './inventory.js';
import { expiredIncidents, type RetentionLimits } from './retention.js';
import { overheadOf, ownIncidents, removeAbandoned, removeIncidents, writeSummaryReport } from './upkeep.js';

export interface DirectoryOptions extends FileOptions {
  readonly retention: RetentionLimits;
  warn(text: string): void;
}

/** Ended writers' files are folded once there are this many. */
const FOLD_THRESHOLD = 8;

/** A directory store. Each writer has files of its own, so none waits for another. */
export class DirectoryProvider implements Provider {
  readonly name = 'directory';
  readonly #path: string;
  readonly #writers: string;
  readonly #options: DirectoryOptions;
  readonly #upkeep = new Chore();
  readonly #listing = new Chore();
  /** The keys that this provider has stored an incident of. */
  readonly #stored = new Set<string>();
  /** An entry that has not changed is the same object, and need not be serialised again. */
  readonly #rows = new WeakMap<Entry, string>();
  #published: { entries: readonly Entry[]; publication: Publication; at: number } | undefined;
  #incidents: IncidentFile[] = [];
  #isStale = false;
  /** Set by new incidents and by age, never by repeats. */
  #needsRetention = true;
  #bytesAtUpkeep = 0;
  #bytesSinceUpkeep = 0;
  #exists = false;
  /** The directory's time at the last two listings. */
  #listedAt: (number | undefined)[] = [];

  constructor(path: string, options: DirectoryOptions) {
    this.#path = path;
    this.#writers = join(path, WRITERS_DIRECTORY);
    this.#options = options;
  }

  create(): void {
    const wasMissing = makeDirectory(this.#path, this.#options);
    makeDirectory(this.#writers, this.#options);
    if (wasMissing && this.#exists) this.#options.warn(`The store ${this.#path} was deleted, and has been made again.`);
    this.#exists = true;
  }

  writeIncident(incident: Incident): string {
    const name = incidentFileName(incident);
    const text = `${toJson(incident, 2)}\n`;
    this.#write(this.#path, name, text);
    this.#stored.add(incident.id);
    this.#needsRetention = true;
    this.#bytesSinceUpkeep += text.length;
    // A storm of large incidents must not outrun the size limit.
    const { maxBytes } = this.#options.retention;
    if (this.#bytesAtUpkeep + this.#bytesSinceUpkeep > maxBytes && this.#bytesSinceUpkeep > maxBytes / 8)
      this.#keepUpQuietly();
    return this.#path + sep + name;
  }

  writeSummary(entries: readonly Entry[], publication: Publication): void {
    this.#writeCounts(entries, publication);
    this.#isStale = true;
    if (publication.flush) this.#keepUpToDate();
    else if (this.#upkeep.isDue) this.#keepUp();
  }

  maintain(): string[] {
    const changedAt = statSync(this.#path, { throwIfNoEntry: false })?.mtimeMs;
    const published = this.#published;
    if (changedAt !== undefined && published) {
      if (monotonicNow() - published.at >= HEARTBEAT) {
        this.#writeCounts(published.entries, { ...published.publication, time: new Date().toISOString() });
        if (this.#options.retention.maxAge !== Infinity) this.#isStale = this.#needsRetention = true;
      }
      if (this.#isStale && this.#upkeep.isDue) this.#keepUp();
    }
    // Listed twice after each change, since a second change within the clock's grain leaves the time as it was.
    const isListed = this.#listedAt.length === 2 && this.#listedAt.every((time) => time === changedAt);
    if (this.#stored.size === 0 || isListed || !this.#listing.isDue) return [];
    this.#listedAt = [...this.#listedAt.slice(-1), changedAt];
    return this.#listing.run(() => this.#lostKeys(changedAt === undefined ? [] : readdirSync(this.#path)));
  }

  #lostKeys(names: string[]): string[] {
    const present = new Set(names.map(keyIdOfFileName));
    const lost = [...this.#stored].filter((id) => !present.has(id));
    for (const id of lost) this.#stored.delete(id);
    return lost;
  }

  #writeCounts(entries: readonly Entry[], publication: Publication): void {
    const rows = entries.map((entry) => {
      const row = this.#rows.get(entry) ?? toJson(rowOfEntry(entry));
      this.#rows.set(entry, row);
      return row;
    });
    const text = `${toJson(countsRecord(publication, [])).slice(0, -'[]}'.length)}[${rows.join(',')}]}\n`;
    this.#write(this.#writers, `${publication.writer.id}.json`, text);
    this.#published = { entries, publication, at: monotonicNow() };
  }

  #write(directory: string, name: string, text: string): void {
    try {
      writeWhole(directory, name, text, this.#options);
      this.#exists = true;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      this.create();
      writeWhole(directory, name, text, this.#options);
    }
  }

  /** Of writers that end together, the last to write the report must have read the others' last counts. */
  #keepUpToDate(): void {
    const changedAt = (): number => statSync(this.#writers).mtimeMs;
    for (let tries = 0, before = -1; tries < 3 && before !== changedAt(); tries++) {
      before = changedAt();
      this.#keepUp();
    }
  }

  #keepUpQuietly(): void {
    try {
      this.#keepUp();
    } catch {
      // The incident is stored. The next publication meets the same fault, and reports it.
    }
  }

  #keepUp(): void {
    this.#bytesSinceUpkeep = 0;
    this.#upkeep.run(() => {
      const [path, options] = [this.#path, this.#options];
      const inventory = takeInventory(path, this.#incidents);
      if (this.#needsRetention) {
        const expired = expiredIncidents(inventory.incidents, options.retention, overheadOf(path, inventory));
        removeIncidents(path, inventory, ownIncidents(path, expired), options);
        removeAbandoned(inventory);
        foldEndedWriters(this.#writers, inventory.counts, FOLD_THRESHOLD, options);
        this.#needsRetention = false;
      }
      this.#incidents = inventory.incidents;
      this.#bytesAtUpkeep = inventory.incidents.reduce((sum, { size }) => sum + size, 0);
      writeSummaryReport(path, inventory, options);
      this.#isStale = false;
    });
  }
}

/** Work that grows with the store. The longer it took, the longer it rests, so a large store takes one percent of the time. */
class Chore {
  #dueAt = 0;

  get isDue(): boolean {
    return monotonicNow() >= this.#dueAt;
  }

  run<Result>(work: () => Result): Result {
    const start = monotonicNow();
    try {
      return work();
    } finally {
      const end = monotonicNow();
      // The first run is slow only because the code is cold.
      this.#dueAt = end + (this.#dueAt === 0 ? 1 : end - start < 50 ? 20 : 100) * (end - start);
    }
  }
}
