import { closeSync, constants, fstatSync, openSync, readSync, type Stats, statSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import { countsRecord, type Entry, rowOfEntry } from '../record/counts/counts.js';
import type { Incident } from '../record/incident.js';
import { toJson } from '../record/json.js';
import { CountThrottle } from './count-throttle.js';
import { applyMode, codeOf, makeDirectory, sync, syncDirectory } from './files.js';
import type { FileOptions, Provider, Publication } from './provider.js';

const APPEND = constants.O_RDWR | constants.O_APPEND | constants.O_NONBLOCK;
const START_BYTES = 256;

/** One file of JSON Lines that any number of writers append to. It is opened for each record, so it may be rotated. */
export class AppendedFileProvider implements Provider {
  readonly name = 'file';
  readonly #path: string;
  readonly #options: FileOptions;
  readonly #throttle = new CountThrottle((entries, publication) => {
    this.#append(countsRecord(publication, entries.map(rowOfEntry)));
  });
  /** The keys with an incident in the present file, and those whose incident was rotated away. */
  readonly #stored = new Set<string>();
  #lost: string[] = [];
  #rotations = 0;
  /** The file after the last append. If it is truncated and grows again, only its first bytes show that. */
  #lastFile: { ino: number; size: number; start: Buffer } | undefined;

  constructor(path: string, options: FileOptions) {
    this.#path = path;
    this.#options = options;
  }

  create(): void {
    closeSync(this.#open());
  }

  writeIncident(incident: Incident): string {
    this.#append(incident);
    this.#stored.add(incident.id);
    return this.#path;
  }

  writeSummary(entries: readonly Entry[], publication: Publication): void {
    this.#checkFile();
    const rotations = this.#rotations;
    this.#throttle.publish(entries, publication);
    // The append found that the file was rotated, after the unchanged rows had been left out. Write those too.
    if (this.#rotations !== rotations) this.#throttle.publish(entries, publication);
  }

  maintain(): string[] {
    if (this.#checkFile()) this.#throttle.maintain();
    const lost = this.#lost.filter((id) => !this.#stored.has(id));
    this.#lost = [];
    return lost;
  }

  /** Detects a rotation, and returns whether the file exists. A deleted file is recreated only by a new record. */
  #checkFile(): boolean {
    const stats = statSync(this.#path, { throwIfNoEntry: false });
    if (this.#lastFile && !this.#isSameFile(stats)) this.#rotated();
    return stats !== undefined;
  }

  #isSameFile(stats: Stats | undefined): boolean {
    return stats !== undefined && stats.ino === this.#lastFile?.ino && stats.size >= this.#lastFile.size;
  }

  #rotated(): void {
    this.#lastFile = undefined;
    this.#rotations++;
    this.#lost = [...this.#lost, ...this.#stored];
    this.#stored.clear();
    this.#throttle.forget();
  }

  #append(record: object): void {
    const fd = this.#open();
    try {
      const stats = fstatSync(fd);
      const start = read(fd, 0, Math.min(stats.size, this.#lastFile?.start.length ?? START_BYTES));
      if (this.#lastFile && !(this.#isSameFile(stats) && start.equals(this.#lastFile.start))) this.#rotated();
      // A writer that was killed, or ran out of disk, may have left half a line.
      const isTorn = stats.size > 0 && read(fd, stats.size - 1, 1)[0] !== 0x0a;
      const line = Buffer.from(`${isTorn ? '\n' : ''}${toJson(record)}\n`);
      // A single write keeps the record whole among other writers. Writing the rest separately would not.
      if (writeSync(fd, line) < line.length) throw new Error('the disk took only part of the record');
      if (this.#options.durable) sync(fd);
      if (stats.isFile()) {
        this.#lastFile = {
          ino: stats.ino,
          size: stats.size + line.length,
          start: stats.size > 0 ? start : read(fd, 0, START_BYTES),
        };
      }
    } finally {
      closeSync(fd);
    }
  }

  #open(): number {
    try {
      return openSync(this.#path, APPEND);
    } catch (error) {
      if (codeOf(error) !== 'ENOENT') throw error;
    }
    makeDirectory(dirname(this.#path), this.#options);
    const fd = openSync(this.#path, APPEND | constants.O_CREAT, this.#options.mode);
    try {
      applyMode(fd, this.#options);
    } catch {
      // Another user's process made the file a moment ago, and has set its mode.
    }
    if (this.#options.durable) syncDirectory(dirname(this.#path));
    return fd;
  }
}

function read(fd: number, position: number, length: number): Buffer {
  const buffer = Buffer.alloc(length);
  return length === 0 ? buffer : buffer.subarray(0, readSync(fd, buffer, 0, length, position));
}
