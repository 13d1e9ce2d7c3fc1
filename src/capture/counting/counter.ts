import type { Entry } from '../../record/counts/counts.js';
import { KeyTable, type Row } from './key-table.js';
import { isPreloaded } from './preloaded.js';
import type { StoreWriter } from './store-writer.js';
import { isExiting, TICK_MS } from './ticker.js';

/** A key whose incidents keep being deleted waits longer each time, or a full store would capture without end. */
const MAX_RECAPTURE_DELAY_MS = 600_000;

/**
 * In each tick, this many repeats of a key are each written to disk. Later writes lag by at most 1/128 of the count.
 */
const WRITTEN_SINGLY = 128;

/** One instance's counts, and which of its keys are to be captured again. */
export class Counter {
  readonly table = new KeyTable();
  /** Undefined under `log: 'suppress'`, and until the instance is first used. */
  writer: StoreWriter | undefined;
  isEnding = false;
  readonly #listeners: (() => void)[] = [];
  #withPending: Row[] = [];

  /** Calls back whenever a count is only in memory, so that the listener can install signal handlers. */
  onCountInMemory(listener: () => void): void {
    this.#listeners.push(listener);
  }

  announceCountInMemory(): void {
    for (const listener of this.#listeners) listener();
  }

  /** Counts one occurrence. This is all that a repeat does. */
  count(row: Row, now: number): void {
    // List the row before counting, so that a stack overflow in between cannot leave a count unpublished.
    if (row.pending === 0) this.#beginPending(row, now);
    row.pending++;
    row.lastSeen = now;
    if (row.pending < row.writeThroughAt) return;
    try {
      this.#protectFromSignals(row);
    } catch {
      // A stack overflow. The occurrence is counted, and the next one writes the count.
    }
  }

  /** The same for an occurrence whose incident is stored next, and its count with that. */
  countWithIncident(row: Row, now: number): void {
    if (!this.writer?.canWriteThrough) return void this.count(row, now);
    if (row.pending === 0) this.#beginPending(row, now);
    row.pending++;
    row.lastSeen = now;
  }

  /** Exempts the key's next count from `WRITTEN_SINGLY`. An error that a watcher reports costs far more than the write. */
  writeNextThrough(row: Row): void {
    if (row.writeThroughAt !== Infinity) row.writeThroughAt = 1;
  }

  /** Adds each row's pending occurrences to its total, and to the current writer's counts. */
  addPending(): void {
    for (const row of this.#withPending) {
      row.total.add(row.pending, row.pendingSince, row.lastSeen);
      this.writer?.add(row);
      row.pending = 0;
    }
    this.#withPending = [];
  }

  summary(): Entry[] {
    this.addPending();
    return Array.from(this.table.rows.values(), (row) => row.total.entry(row.description));
  }

  /** Captures the next occurrence of one key, or of every key. Returns whether any key matched. */
  unblock(keyOrId?: string): boolean {
    const rows = keyOrId === undefined ? [...this.table.rows.values()] : this.table.matching(keyOrId);
    for (const row of rows) {
      row.failures = row.losses = 0;
      row.arm();
    }
    return rows.length > 0;
  }

  /** Captures the next occurrence of a key whose incidents are no longer in the store. */
  recapture(id: string): void {
    const row = this.table.rows.get(id);
    if (!row) return;
    row.total.forgetIncidents();
    row.captures = undefined;
    this.writer?.forgetIncidents(row);
    if (!row.armed) row.arm(row.losses === 0 ? 0 : Math.min(MAX_RECAPTURE_DELAY_MS, TICK_MS * 2 ** row.losses));
    row.losses++;
  }

  #beginPending(row: Row, now: number): void {
    row.pendingSince = now;
    this.#withPending.push(row);
    this.isEnding = isExiting();
    row.writeThroughAt = isPreloaded() && !this.isEnding ? 1 : Infinity;
  }

  /** Under `ffdc/register` or `ffdc/auto`, writes the count to disk, or else installs signal handlers to flush it. */
  #protectFromSignals(row: Row): void {
    const { writer } = this;
    const { pending } = row;
    if (writer?.canWriteThrough) {
      row.writeThroughAt = writer.writeThrough(row) ? pending + 1 + Math.floor(pending / WRITTEN_SINGLY) : Infinity;
    } else if (pending === 1 && row.total.count === 0 && writer?.canPublishNow) {
      // A key's first occurrence is published with its incident, before the call returns.
      row.writeThroughAt = 2;
    } else {
      this.announceCountInMemory();
      row.writeThroughAt = Infinity;
    }
  }
}
