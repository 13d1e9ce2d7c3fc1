import type { Entry } from '../../record/counts/counts.js';
import { KeyTable, type Row } from './key-table.js';
import { isPreloaded } from './preloaded.js';
import type { StoreWriter } from './store-writer.js';
import { isExiting, TICK } from './ticker.js';

/** A key whose incidents keep being deleted waits longer each time, or a full store would capture without end. */
const MAX_RECAPTURE_DELAY = 600_000;

/** A tick's first repeats are each written through, and later ones ever more rarely: all but one in this many. */
const WRITTEN_EACH = 128;

/** One instance's counts, and which of its keys are to be captured again. */
export class Counter {
  readonly table = new KeyTable();
  /** Whom the counts go to. Absent while everything is discarded, and until the instance is first used. */
  writer: StoreWriter | undefined;
  isEnding = false;
  /** They hear of each count that a signal would lose. */
  readonly countListeners: (() => void)[] = [];
  onUnblock: ((id: string) => void) | undefined;
  #unsettled: Row[] = [];

  /** Counts one occurrence. This is all that a repeat does. */
  count(row: Row, now: number): void {
    // In this order, a stack overflow in between cannot leave a count that nothing will publish.
    if (row.pending === 0) this.#unsettle(row, now);
    row.pending++;
    row.lastSeen = now;
    if (row.pending < row.secureAt) return;
    try {
      this.#secure(row);
    } catch {
      // The stack has run out. The occurrence is counted, and the next one tries again.
    }
  }

  /** Moves the pending occurrences into the key counts. */
  settle(): void {
    for (const row of this.#unsettled) {
      row.total.add(row.pending, row.pendingSince, row.lastSeen);
      this.writer?.add(row);
      row.pending = 0;
    }
    this.#unsettled = [];
  }

  summary(): Entry[] {
    this.settle();
    return Array.from(this.table.rows.values(), (row) => row.total.entry(row.description));
  }

  /** Has a key, or without one every key, captured again. Returns whether there was any. */
  unblock(keyOrId?: string): boolean {
    const rows = keyOrId === undefined ? [...this.table.rows.values()] : this.table.matching(keyOrId);
    for (const row of rows) {
      row.failures = row.losses = 0;
      row.arm();
      this.onUnblock?.(row.key.id);
    }
    return rows.length > 0;
  }

  /** For a key whose incidents the store no longer has. */
  recapture(id: string): void {
    const row = this.table.rows.get(id);
    if (!row) return;
    row.total.forgetIncidents();
    row.captures = undefined;
    this.writer?.forgetIncidents(row);
    if (!row.armed) row.arm(row.losses === 0 ? 0 : Math.min(MAX_RECAPTURE_DELAY, TICK * 2 ** row.losses));
    row.losses++;
  }

  #unsettle(row: Row, now: number): void {
    row.pendingSince = now;
    this.#unsettled.push(row);
    this.isEnding = isExiting();
    row.secureAt = isPreloaded() && !this.isEnding ? 1 : Infinity;
  }

  /** Under a preload, counts outlast a signal: they are written through, or else its listeners have to flush them. */
  #secure(row: Row): void {
    const { writer } = this;
    const { pending } = row;
    if (writer?.canWriteThrough) {
      row.secureAt = writer.writeThrough(row) ? pending + 1 + Math.floor(pending / WRITTEN_EACH) : Infinity;
    } else if (pending === 1 && row.total.count === 0 && writer?.isRested) {
      // A key's first occurrence is published with its incident, before the call returns.
      row.secureAt = 2;
    } else {
      for (const listener of this.countListeners) listener();
      row.secureAt = Infinity;
    }
  }
}
