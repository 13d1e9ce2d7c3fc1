import { closeSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { countsRecord, type WriterStatus } from '../../record/counts/counts.js';
import { toJson } from '../../record/json.js';
import { type Key, randomId } from '../../record/key.js';
import { hourOf } from '../../record/moment.js';
import { remove, writeAtomically } from '../files.js';
import type { FileOptions } from '../provider.js';

/** One key's cumulative count at this moment, and that of the current hour. */
export interface CurrentCount {
  count: number;
  countInHour: number;
  lastSeen: number;
}

/** No row crosses a page boundary, where a signal or a reader could catch a write half done. */
const PAGE_BYTES = 4096;

/** Each further file is this many times as large, so that a flood of keys takes only a few descriptors. */
const GROWTH = 4;

const DIGITS = String(Number.MAX_SAFE_INTEGER).length;
const END = ']}\n';

interface PendingFile {
  path: string;
  fd: number;
  used: number;
  size: number;
}

/**
 * The counts since a writer's last publication, kept on disk so that they survive however the process ends. The file is
 * an ordinary counts record, with spaces for further rows and numbers of a fixed width. So a repeat overwrites a few
 * bytes, and every reader, of any release, merges the file like any other.
 */
export class PendingCounts {
  readonly #directory: string;
  readonly #options: FileOptions;
  readonly #files: PendingFile[] = [];
  readonly #slots = new Map<Key, { fd: number; position: number }>();

  constructor(directory: string, options: FileOptions) {
    this.#directory = directory;
    this.#options = options;
  }

  /** Returns false if the key has yet to be added. */
  update(key: Key, current: CurrentCount): boolean {
    const slot = this.#slots.get(key);
    if (slot) writeSync(slot.fd, slotText(current), slot.position, 'latin1');
    return slot !== undefined;
  }

  add(key: Key, current: CurrentCount, status: WriterStatus): void {
    const { id, sourceId, probeId, exception } = key;
    const firstSeen = new Date(current.lastSeen).toISOString();
    const slot = slotText(current);
    const row = toJson({ id, sourceId, probeId, exception, message: '', firstSeen }).slice(0, -1) + slot;
    const { fd, used } = this.#append(row) ?? this.#create(row, status);
    this.#slots.set(key, { fd, position: used - slot.length });
  }

  /** Deletes the files. Call it once a publication includes all the pending counts. */
  clear(): void {
    this.#slots.clear();
    for (const { path, fd } of this.#files.splice(0)) {
      closeSync(fd);
      remove(path);
    }
  }

  #append(row: string): PendingFile | undefined {
    const file = this.#files.at(-1);
    if (!file) return undefined;
    const bytes = Buffer.from(`,${row}`);
    const leftInPage = PAGE_BYTES - (file.used % PAGE_BYTES);
    const position = file.used + (bytes.length > leftInPage ? leftInPage : 0);
    if (position + bytes.length > file.size - END.length) return undefined;
    writeSync(file.fd, bytes, 0, bytes.length, position);
    file.used = position + bytes.length;
    return file;
  }

  #create(row: string, status: WriterStatus): PendingFile {
    const start = toJson(countsRecord(status, [])).slice(0, -']}'.length) + row;
    const used = Buffer.byteLength(start);
    const size = PAGE_BYTES * Math.max(GROWTH ** this.#files.length, Math.ceil((used + END.length) / PAGE_BYTES));
    // Use a new name each time, so that a reader that finds the file gone knows to read the publication again.
    const name = `${randomId()}.json`;
    writeAtomically(this.#directory, name, start + END.padStart(size - used), this.#options);
    const path = join(this.#directory, name);
    const file = { path, fd: openSync(path, 'r+'), used, size };
    this.#files.push(file);
    return file;
  }
}

/** The fixed-width end of a row, which each repeat overwrites. */
function slotText({ count, countInHour, lastSeen }: CurrentCount): string {
  const time = new Date(lastSeen).toISOString();
  const hours = `{"${hourOf(time)}":${String(countInHour).padStart(DIGITS)}}`;
  return `,"count":${String(count).padStart(DIGITS)},"lastSeen":"${time}","hours":${hours}}`;
}
