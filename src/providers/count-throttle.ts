import type { Entry } from '../record/counts/counts.js';
import { monotonicNow } from './clock.js';
import type { Publication } from './provider.js';

const MINUTE_MS = 60_000;

/** A key that has not repeated for this long has paused, so its count is written without the usual delay. */
const PAUSE_MS = 150;

/** How many times a key's count may be written in quick succession. One write is regained each minute. */
const MAX_BURST_WRITES = 10;

/** Readers parse a whole record at once, so a large table is written as several records. */
const ROWS_PER_RECORD = 500;

/** A key's last written count, the delay in milliseconds until the next write, and how many writes it has left. */
interface KeyThrottle {
  count: number;
  writtenAt: number;
  delay: number;
  credit: number;
}

/**
 * Decides which rows to write to a stream or an appended file, which only grow. Only changed rows are written, and a
 * key that keeps repeating is written less and less often, down to once a minute.
 */
export class CountThrottle {
  readonly #write: (entries: Entry[], publication: Publication) => void;
  readonly #throttles = new Map<string, KeyThrottle>();
  #entries: readonly Entry[] = [];
  #publication: Publication | undefined;
  #heldBack = false;
  #writtenStatus = '';

  constructor(write: (entries: Entry[], publication: Publication) => void) {
    this.#write = write;
  }

  publish(entries: readonly Entry[], publication: Publication): void {
    if (publication.writer !== this.#publication?.writer) this.forget();
    this.#entries = entries;
    this.#publication = publication;
    this.#heldBack = true;
    this.#writeDue(publication);
  }

  /** Writes the rows that were held back and are now due. */
  maintain(): void {
    if (this.#heldBack && this.#publication) {
      this.#writeDue({ ...this.#publication, time: new Date().toISOString(), flush: false });
    }
  }

  /** Makes every row count as changed, for when the earlier output is gone. */
  forget(): void {
    this.#throttles.clear();
    this.#writtenStatus = '';
    this.#heldBack = true;
  }

  #writeDue(publication: Publication): void {
    const now = monotonicNow();
    const changed = this.#entries.filter(({ id, count }) => this.#throttles.get(id)?.count !== count);
    const status = `${publication.ended} ${publication.applied.at(-1)} ${JSON.stringify(publication.watchers)}`;
    const isUrgent = publication.flush || publication.ended || status !== this.#writtenStatus;
    const due = isUrgent ? changed : changed.filter((entry) => isDue(entry, this.#throttles.get(entry.id), now));
    if (due.length === 0 && status !== this.#writtenStatus) this.#write([], publication);
    for (let from = 0; from < due.length; from += ROWS_PER_RECORD) {
      const rows = due.slice(from, from + ROWS_PER_RECORD);
      this.#write(rows, publication);
      for (const { id, count } of rows) this.#throttles.set(id, afterWrite(this.#throttles.get(id), count, now));
    }
    this.#writtenStatus = status;
    this.#heldBack = due.length < changed.length;
  }
}

function isDue(entry: Entry, throttle: KeyThrottle | undefined, now: number): boolean {
  if (!throttle) return true;
  if (creditOf(throttle, now) < 1) return false;
  return now - throttle.writtenAt >= throttle.delay || Math.abs(Date.now() - Date.parse(entry.lastSeen)) >= PAUSE_MS;
}

function afterWrite(throttle: KeyThrottle | undefined, count: number, now: number): KeyThrottle {
  if (!throttle) return { count, writtenAt: now, delay: 0, credit: MAX_BURST_WRITES - 1 };
  const delay = now - throttle.writtenAt > 2 * MINUTE_MS ? 0 : Math.min(MINUTE_MS, Math.max(400, 2 * throttle.delay));
  return { count, writtenAt: now, delay, credit: Math.max(0, creditOf(throttle, now) - 1) };
}

function creditOf({ credit, writtenAt }: KeyThrottle, now: number): number {
  return Math.min(MAX_BURST_WRITES, credit + (now - writtenAt) / MINUTE_MS);
}
