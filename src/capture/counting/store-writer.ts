import { monotonicNow } from '../../providers/clock.js';
import { DirectoryProvider } from '../../providers/directory/directory.js';
import { codeOf } from '../../providers/files.js';
import { Pipe } from '../../providers/pipe.js';
import type { Provider, Publication } from '../../providers/provider.js';
import { type Format, StreamProvider } from '../../providers/stream.js';
import type { Watchers, Writer, WriterStatus } from '../../record/counts/counts.js';
import type { Incident } from '../../record/incident.js';
import { isThenable } from '../../render/formatter.js';
import { requireStackRoom } from '../stack-room.js';
import { failureText, type Warnings } from '../warnings.js';
import { KeyCount } from './key-count.js';
import type { Row } from './key-table.js';
import { TICK_MS } from './ticker.js';

const MAX_APPLIED = 200;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 60_000;

export type Occasion = 'changes' | 'flush' | 'end' | 'counts-only end';

export interface StoreWriterOptions {
  /** What warnings call the provider's store. */
  label: string;
  format: Format | undefined;
  warnings: Warnings;
  newIdentity(): Writer;
}

/**
 * Writes to one provider for as long as that is in use. Its counts start at zero under a new writer id, so the stores
 * of two providers add up and nothing is counted twice. It catches whatever the provider throws.
 */
export class StoreWriter {
  readonly provider: Provider;
  readonly #options: StoreWriterOptions;
  readonly #counts = new Map<Row, KeyCount>();
  #identity: Writer | undefined;
  #applied: string[] = [];
  #watchers: Watchers | undefined;
  #hasChanges = false;
  #publishedAt = -Infinity;
  #failedPublications = 0;
  #isPublishing = false;
  #standardError: Provider | undefined;

  constructor(provider: Provider, options: StoreWriterOptions) {
    this.provider = provider;
    this.#options = options;
  }

  get identity(): Writer {
    this.#identity ??= this.#options.newIdentity();
    return this.#identity;
  }

  /** No counts were published within the last tick, so a change need not wait for the next. */
  get canPublishNow(): boolean {
    return monotonicNow() - this.#publishedAt >= TICK_MS;
  }

  add(row: Row): void {
    const keyCount = this.#counts.get(row) ?? new KeyCount(row.key);
    this.#counts.set(row, keyCount);
    keyCount.add(row.pending, row.pendingSince, row.lastSeen);
    this.#hasChanges = true;
  }

  countOf(row: Row): number {
    return (this.#counts.get(row)?.count ?? 0) + row.pending;
  }

  get canWriteThrough(): boolean {
    return this.provider instanceof DirectoryProvider;
  }

  /** Writes a key's count to disk at once. Returns false if the store cannot be written at present. */
  writeThrough(row: Row): boolean {
    const { pending } = this.provider as DirectoryProvider;
    const { key, lastSeen } = row;
    const countInHour = (this.#counts.get(row)?.countInHourOf(lastSeen) ?? 0) + row.pending;
    const current = { count: this.countOf(row), countInHour, lastSeen };
    try {
      if (pending.update(key, current)) return true;
      requireStackRoom();
      pending.add(key, current, this.#status(false));
      return true;
    } catch (failure) {
      if (codeOf(failure) === undefined) throw failure;
      // The next publication fails in the same way, and reports it.
      return false;
    }
  }

  acknowledge(requests: readonly string[]): void {
    this.#applied = [...this.#applied, ...requests].slice(-MAX_APPLIED);
    this.#hasChanges = true;
  }

  announce(watchers: Watchers | undefined): void {
    this.#watchers = watchers;
    this.#hasChanges ||= watchers !== undefined;
  }

  /**
   * Stores an incident and returns its location. On failure, a later occurrence is captured, with exponential back-off.
   */
  store(incident: Incident, row: Row): string | undefined {
    const failed = (failure: unknown): string | undefined => {
      this.#report(failure);
      row.arm(Math.min(MAX_RETRY_MS, FIRST_RETRY_MS * 2 ** row.failures));
      return row.failures++ === 0 && this.#fallBack((fallback) => fallback.writeIncident(incident))
        ? 'stderr'
        : undefined;
    };
    try {
      const result = this.provider.writeIncident(incident);
      const location = typeof result === 'string' ? result : this.provider.name;
      if (isThenable(result)) result.then(() => Object.assign(row, { failures: 0 }), failed);
      else row.failures = 0;
      this.#counts.get(row)?.addIncident(location);
      row.total.addIncident(location);
      this.#hasChanges = true;
      return location;
    } catch (failure) {
      return failed(failure);
    }
  }

  /** Publishing `changes` backs off while the provider keeps failing. The other occasions always try. */
  publish(occasion: Occasion): void {
    if (this.#isPublishing || this.#hasNothingToPublish) return;
    const isBackingOff = monotonicNow() - this.#publishedAt < Math.min(10, this.#failedPublications - 1) * TICK_MS;
    if (occasion === 'changes' && (!this.#hasChanges || isBackingOff)) return;
    const entries = Array.from(this.#counts, ([row, keyCount]) => keyCount.entry(row.description));
    const publication: Publication = {
      ...this.#status(occasion.endsWith('end')),
      flush: occasion === 'flush' || occasion === 'end',
    };
    const failed = (failure: unknown): void => {
      this.#hasChanges = true;
      this.#failedPublications++;
      this.#report(failure);
      if (occasion === 'end' && entries.length > 0)
        this.#fallBack((fallback) => fallback.writeSummary(entries, publication));
    };
    this.#hasChanges = false;
    this.#isPublishing = true;
    try {
      const result = this.provider.writeSummary(entries, publication);
      if (isThenable(result)) result.then(undefined, failed);
      this.#failedPublications = 0;
    } catch (failure) {
      failed(failure);
    } finally {
      this.#isPublishing = false;
      if (entries.length > 0 || this.#failedPublications > 0) this.#publishedAt = monotonicNow();
    }
  }

  /** Lets the provider do its periodic work, and returns the ids of the keys that it no longer has an incident of. */
  maintain(): readonly string[] {
    const lost = this.#attempt(() => this.provider.maintain?.());
    return Array.isArray(lost) ? lost : [];
  }

  forgetIncidents(row: Row): void {
    this.#counts.get(row)?.forgetIncidents();
  }

  #status(ended: boolean): WriterStatus {
    const time = new Date().toISOString();
    return { writer: this.identity, time, ended, applied: this.#applied, watchers: this.#watchers };
  }

  /** A stream is the application's own output, so watchers are announced there only along with counts. */
  get #hasNothingToPublish(): boolean {
    const announces = this.#watchers !== undefined && !(this.provider instanceof StreamProvider);
    return this.#counts.size === 0 && this.#applied.length === 0 && !announces;
  }

  #attempt(work: () => unknown): unknown {
    try {
      const result = work();
      return isThenable(result) ? result.then(undefined, (failure) => this.#report(failure)) : result;
    } catch (failure) {
      return this.#report(failure);
    }
  }

  #fallBack(write: (fallback: Provider) => void): boolean {
    try {
      if (this.provider instanceof StreamProvider && this.provider.name === 'stderr') return false;
      this.#standardError ??= new StreamProvider(Pipe.stderr, this.#options.format);
      write(this.#standardError);
      return true;
    } catch {
      return false;
    }
  }

  #report(failure: unknown): undefined {
    // Do not warn in a process that has had no failures, since nothing was lost.
    if (this.#counts.size === 0) return;
    const { label, warnings } = this.#options;
    const outlook = 'Until that works, incidents go to standard error and counts stay in memory.';
    warnings.warn(label, `Cannot write to ${label}: ${failureText(failure).replace(/\.$/, '')}. ${outlook}`);
  }
}
