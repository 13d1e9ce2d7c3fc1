import { statSync } from 'node:fs';
import { join, sep } from 'node:path';
import { HEARTBEAT_MS } from '../../processes/liveness.js';
import { countsRecord, type Entry, rowOfEntry } from '../../record/counts/counts.js';
import type { Incident } from '../../record/incident.js';
import { toJson } from '../../record/json.js';
import { incidentFileName, WRITERS_DIRECTORY } from '../../record/layout.js';
import { monotonicNow } from '../clock.js';
import { codeOf, makeDirectory, writeAtomically } from '../files.js';
import type { Provider, Publication } from '../provider.js';
import { LostKeys } from './lost-keys.js';
import { Maintenance, type MaintenanceOptions } from './maintenance.js';
import { PendingCounts } from './pending-counts.js';

export interface DirectoryOptions extends MaintenanceOptions {
  warn(text: string): void;
}

/** Writes to a directory store. Each writer has files of its own, so none waits for another. */
export class DirectoryProvider implements Provider {
  readonly name = 'directory';
  readonly pending: PendingCounts;
  readonly #path: string;
  readonly #writers: string;
  readonly #options: DirectoryOptions;
  readonly #maintenance: Maintenance;
  readonly #lostKeys: LostKeys;
  /** An entry that has not changed is the same object, and need not be serialised again. */
  readonly #rows = new WeakMap<Entry, string>();
  #published: { entries: readonly Entry[]; publication: Publication; at: number } | undefined;
  #exists = false;

  constructor(path: string, options: DirectoryOptions) {
    this.#path = path;
    this.#writers = join(path, WRITERS_DIRECTORY);
    this.#options = options;
    this.#maintenance = new Maintenance(path, options);
    this.#lostKeys = new LostKeys(path);
    this.pending = new PendingCounts(this.#writers, options);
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
    this.#lostKeys.noteStored(incident.id);
    this.#maintenance.noteIncident(text.length);
    return this.#path + sep + name;
  }

  writeSummary(entries: readonly Entry[], publication: Publication): void {
    this.#writeCounts(entries, publication);
    this.pending.clear();
    this.#maintenance.notePublication(entries.length > 0, publication.flush);
  }

  maintain(): string[] {
    const changedAt = statSync(this.#path, { throwIfNoEntry: false })?.mtimeMs;
    const published = this.#published;
    if (changedAt !== undefined && published) {
      if (monotonicNow() - published.at >= HEARTBEAT_MS) {
        this.#writeCounts(published.entries, { ...published.publication, time: new Date().toISOString() });
        this.#maintenance.noteAgeing();
      }
      this.#maintenance.maintain();
    }
    return this.#lostKeys.take(changedAt);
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
      writeAtomically(directory, name, text, this.#options);
      this.#exists = true;
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
      this.create();
      writeAtomically(directory, name, text, this.#options);
    }
  }
}
