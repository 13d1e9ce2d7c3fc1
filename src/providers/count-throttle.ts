import type { Entry } from '../record/counts/counts.js';
import { monotonicNow } from './clock.js';
import type { Publication } from './provider.js';

const MINUTE = 60_000;

/** A key that has not repeated for this long has paused, and its count is worth writing at once. */
const PAUSE = 150;

/** How many writes a key may have in quick succession. It earns one back a minute. */
const BURST = 10;

/** Readers take the rows of a record at once, so a large table goes out in several. */
const ROWS_PER_RECORD = 500;

interface Pace {
  count: number;
  writtenAt: number;
  delay: number;
  credit: number;
}

/**
 * Decides which rows go to a destination that only grows: the changed ones, and for a key that keeps repeating ever
 * less often, down to once a minute.
 */
export class CountThrottle {
  readonly #write: (entries: Entry[], publication: Publication) => void;
  readonly #paces = new Map<string, Pace>();
  #entries: readonly Entry[] = [];
  #publication: Publication | undefined;
  #heldBack = false;
  #announced = '';

  constructor(write: (entries: Entry[], publication: Publication) => void) {
    this.#write = write;
  }

  publish(entries: readonly Entry[], publication: Publication): void {
    if (publication.writer !== this.#publication?.writer) this.forget();
    this.#entries = entries;
    this.#publication = publication;
    this.#heldBack = true;
    this.#release(publication);
  }

  /** Writes what was held back and has come due. */
  maintain(): void {
    if (this.#heldBack && this.#publication) {
      this.#release({ ...this.#publication, time: new Date().toISOString(), flush: false });
    }
  }

  /** What was written is gone, so every row counts as changed. */
  forget(): void {
    this.#paces.clear();
    this.#announced = '';
    this.#heldBack = true;
  }

  #release(publication: Publication): void {
    const now = monotonicNow();
    const changed = this.#entries.filter(({ id, count }) => this.#paces.get(id)?.count !== count);
    const news = `${publication.ended} ${publication.applied.at(-1)} ${JSON.stringify(publication.watchers)}`;
    const isUrgent = publication.flush || publication.ended || news !== this.#announced;
    const due = isUrgent ? changed : changed.filter((entry) => isDue(entry, this.#paces.get(entry.id), now));
    if (due.length === 0 && news !== this.#announced) this.#write([], publication);
    for (let from = 0; from < due.length; from += ROWS_PER_RECORD) {
      const rows = due.slice(from, from + ROWS_PER_RECORD);
      this.#write(rows, publication);
      for (const { id, count } of rows) this.#paces.set(id, nextPace(this.#paces.get(id), count, now));
    }
    this.#announced = news;
    this.#heldBack = due.length < changed.length;
  }
}

function isDue(entry: Entry, pace: Pace | undefined, now: number): boolean {
  if (!pace) return true;
  if (creditOf(pace, now) < 1) return false;
  return now - pace.writtenAt >= pace.delay || Math.abs(Date.now() - Date.parse(entry.lastSeen)) >= PAUSE;
}

function nextPace(pace: Pace | undefined, count: number, now: number): Pace {
  if (!pace) return { count, writtenAt: now, delay: 0, credit: BURST - 1 };
  const delay = now - pace.writtenAt > 2 * MINUTE ? 0 : Math.min(MINUTE, Math.max(400, 2 * pace.delay));
  return { count, writtenAt: now, delay, credit: Math.max(0, creditOf(pace, now) - 1) };
}

function creditOf({ credit, writtenAt }: Pace, now: number): number {
  return Math.min(BURST, credit + (now - writtenAt) / MINUTE);
}
