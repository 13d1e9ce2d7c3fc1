import { monotonicNow } from '../../providers/clock.js';
import type { ProcessPlace } from '../../providers/processes/place.js';
import { MAX_KEY_PART_LENGTH } from '../../record/format.js';
import type { Incident } from '../../record/incident.js';
import { makeKey } from '../../record/key.js';
import { leavingStacksUnread } from '../../render/errors.js';
import { processPlace } from '../counting/process-folder.js';
import { exceptionOf } from '../exception.js';
import type { Recorder } from '../recorder.js';
import { takeIncident } from '../take-incident.js';
import type { KeyParts } from './failure-key.js';
import { countsWithoutStatus, isLogged } from './failure-state.js';
import type { PendingFailure } from './pending-failure.js';
import { ProvisionalCounts } from './provisional-counts.js';

const MAX_TRIED = 1000;
/** The most JSON that the drafts in memory may add up to. */
const MAX_DRAFTS_LENGTH = 512 * 1024;
/** This many incidents are rendered at once for provisional files alone, and then one in so many milliseconds. */
const [MAX_BURST, RENDER_INTERVAL_MS] = [20, 200];

/**
 * Renders the incidents of pending failures early. They go into provisional files, for the case that the process dies.
 * That of a logged or inferred failure is also kept as its draft, so that the incident shows things as they were then.
 */
export class Drafts {
  readonly counts = new ProvisionalCounts();
  readonly #recorder: Recorder;
  /** The pending failure that has the draft of each key, and the length of that draft. */
  readonly #drafted = new Map<PendingFailure, { name: string; length: number }>();
  /** What is not rendered at once again: keys that did not count, such as everyday 404s, and routes that have failed. */
  readonly #tried = new Set<string>();
  #nextRenderAt = -Infinity;
  #isRendering = false;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  /** Called when a failure is new or has changed. Renders it if it is the first of its kind. */
  update(pending: PendingFailure): void {
    this.withdraw(pending, false);
    this.#attempt(() => {
      if (isLogged(pending.stage) || pending.stage === 'inferred') this.#draft(pending);
      else if (
        countsWithoutStatus(pending) &&
        this.#isFirst(`${pending.handled?.route}\n${exceptionOf(pending.error)}`)
      )
        this.#addToFile(pending, () => true);
    });
  }

  /** Sees that the failure counts if the process is killed. */
  protect(pending: PendingFailure): void {
    if (countsWithoutStatus(pending)) this.#attempt(() => this.#addToFile(pending, () => this.#mayRender()));
  }

  /** `wasInVain` says that the failure did not count, so the next of its key gets no draft. */
  withdraw(pending: PendingFailure, wasInVain: boolean): void {
    const name = this.#drafted.get(pending)?.name;
    this.#drafted.delete(pending);
    pending.kept.draft = undefined;
    this.counts.delete(pending);
    if (wasInVain && name !== undefined) this.#isFirst(name);
  }

  #draft(pending: PendingFailure): void {
    const { configuration, counter, locals } = this.#recorder;
    const { error, key } = pending;
    const name = key.join('\n');
    const row = counter.table.find(...key);
    if (configuration.facts.settings.variants > 0 && (!row || row.armed || row.wantsMore)) pending.fixVariant();
    const hasLocals = (): boolean => locals?.obtain(error, true) === true;
    const isWanted = this.#recorder.wants(pending, hasLocals);
    if (!countsWithoutStatus(pending)) return;
    if (!isWanted || this.#tried.has(name) || !this.#hasRoomFor(name)) {
      this.counts.add(name, pending);
      return;
    }
    hasLocals();
    const [place, incident] = [this.#place(), this.#render(pending, key, true)];
    if (!incident) return;
    // A rendered string may be a slice, which keeps the whole of the application's string alive.
    const json = JSON.stringify(incident);
    pending.kept.draft = JSON.parse(json);
    this.#drafted.set(pending, { name, length: json.length });
    if (place) this.counts.write(name, pending, incident, place);
  }

  #hasRoomFor(name: string): boolean {
    let length = 0;
    for (const draft of this.#drafted.values()) length += draft.name === name ? Infinity : draft.length;
    return length < MAX_DRAFTS_LENGTH;
  }

  #addToFile(pending: PendingFailure, mayRender: () => boolean): void {
    let isOnDisk = false;
    try {
      leavingStacksUnread(() => {
        const { key } = pending;
        const name = key.join('\n');
        const place = this.counts.needsIncident(name) ? this.#place() : undefined;
        const incident = place && mayRender() ? this.#render(pending, key, false) : undefined;
        if (place && incident) this.counts.write(name, pending, incident, place);
        isOnDisk = this.counts.add(name, pending);
      });
    } finally {
      // With no file, only a listener for signals can save the count.
      if (!isOnDisk) this.#recorder.counter.announceCountInMemory();
    }
  }

  /** Only a draft has local variables and runs collectors, which are run once a failure. */
  #render(pending: PendingFailure, parts: KeyParts, isDraft: boolean): Incident | undefined {
    const recorder = this.#recorder;
    const writer = recorder.counter.writer?.identity.id;
    if (writer === undefined) return undefined;
    const redactor = recorder.configuration.facts.newRedactor();
    const [sourceId = '', probeId = '', exception = ''] = parts.map((part) => redactor.name(part, MAX_KEY_PART_LENGTH));
    const id = {
      key: makeKey({ sourceId, probeId, exception }),
      time: pending.kept.time,
      writer,
      number: 1,
      notes: [],
    };
    return takeIncident(recorder, id, pending, { isNested: !isDraft, hasLocals: isDraft }, redactor);
  }

  #attempt(work: () => void): void {
    // A formatter or collector may log an error.
    if (this.#isRendering) return;
    this.#isRendering = true;
    try {
      work();
    } catch {
      // The capture itself will meet the same fault, and warn of it.
    } finally {
      this.#isRendering = false;
    }
  }

  #mayRender(): boolean {
    const now = monotonicNow();
    if (this.#nextRenderAt > now) return false;
    this.#nextRenderAt = Math.max(this.#nextRenderAt, now - MAX_BURST * RENDER_INTERVAL_MS) + RENDER_INTERVAL_MS;
    return true;
  }

  #place(): ProcessPlace | undefined {
    const { publisher, counter, configuration } = this.#recorder;
    if (!publisher.providers.opened) publisher.tick();
    return processPlace(publisher.providers, counter.writer, configuration.facts.settings);
  }

  #isFirst(name: string): boolean {
    if (this.#tried.has(name)) return false;
    if (this.#tried.size >= MAX_TRIED) this.#tried.clear();
    this.#tried.add(name);
    return true;
  }
}
