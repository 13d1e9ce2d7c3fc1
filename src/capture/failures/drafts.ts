import { monotonicNow } from '../../providers/clock.js';
import { writeProvisional } from '../../providers/processes/provisional.js';
import { MAX_KEY_PART_LENGTH } from '../../record/format.js';
import type { Incident } from '../../record/incident.js';
import { makeKey } from '../../record/key.js';
import { processPlace } from '../counting/process-folder.js';
import { exceptionOf } from '../exception.js';
import type { Recorder } from '../recorder.js';
import { takeIncident } from '../take-incident.js';
import { variantOf } from '../variants/variant.js';
import { copyWithUnreadStack } from './error-copy.js';
import { contextOf, isLogged, keyOf, type PendingFailure } from './failure.js';
import { countsWithoutStatus } from './outcome.js';

type Parts = readonly [sourceId: string, probeId: string, exception: string];

const MAX_TRIED = 1000;
/** Failures that are slow to be judged get this many drafts at once, and then one in so many milliseconds. */
const [SLOW_BURST, SLOW_EVERY] = [20, 200];

/**
 * Renders the incident of a failure that is yet to be judged. It lies in the store for the case that the process dies
 * first; and that of a logged error becomes the incident, which so shows things as they were at the logging call.
 */
export class Drafts {
  readonly #recorder: Recorder;
  readonly #drafted = new Map<PendingFailure, { name: string; withdraw?: () => void }>();
  /** What is not drafted at once again: everyday 404s, and the routes that have failed before. */
  readonly #tried = new Set<string>();
  #nextSlowAt = -Infinity;
  #isDrafting = false;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  /** Drafts a failure that would get an incident; and, within a budget, any that `isSlow` to be judged. */
  make(file: PendingFailure, isSlow: boolean): void {
    if (this.#isDrafting || this.#drafted.has(file)) return;
    this.#isDrafting = true;
    try {
      if (isSlow) this.#makeSlow(file);
      else if (isLogged(file)) this.#makeFinal(file);
      else if (countsWithoutStatus(file) && this.#isFirst(`${file.route}\n${exceptionOf(file.error)}`))
        this.#makeStandIn(file);
    } catch {
      // The capture itself will meet the same fault, and warn of it.
    } finally {
      this.#isDrafting = false;
    }
  }

  withdraw(file: PendingFailure, wasInVain: boolean): void {
    const draft = this.#drafted.get(file);
    if (!draft) return;
    this.#drafted.delete(file);
    draft.withdraw?.();
    if (wasInVain) this.#isFirst(draft.name);
  }

  #makeFinal(file: PendingFailure): void {
    const { counter, configuration, locals } = this.#recorder;
    const { settings, sites } = configuration.facts;
    const { error, call } = file;
    const parts = this.#partsOf(file, error);
    const row = counter.table.find(...parts);
    if (row ? !row.armed && !row.wantsMore : counter.table.overflow) return;
    // Kept for the count, since a framework may yet give the error a status, which would make it another variant.
    if (settings.variants > 0) call.variant ??= variantOf(error, sites, () => call.callText);
    const hasLocals = (): boolean => locals?.obtain(error, true) === true;
    if (row && !(row.armed ? row.isDue : row.captures?.wants(call.variant, hasLocals))) return;
    const name = parts.join('\n');
    if (
      !countsWithoutStatus(file) ||
      this.#tried.has(name) ||
      [...this.#drafted.values()].some((one) => one.name === name)
    )
      return;
    hasLocals();
    call.draft = this.#store(file, error, parts);
  }

  #makeSlow(file: PendingFailure): void {
    const now = monotonicNow();
    if (this.#nextSlowAt > now || !countsWithoutStatus(file)) return;
    this.#nextSlowAt = Math.max(this.#nextSlowAt, now - SLOW_BURST * SLOW_EVERY) + SLOW_EVERY;
    // With no place for a draft, only a listener for signals can save the failure.
    if (!this.#makeStandIn(file)) for (const listener of this.#recorder.counter.countListeners) listener();
  }

  #makeStandIn(file: PendingFailure): boolean {
    if (!this.#place()) return false;
    const error = copyWithUnreadStack(file.error);
    this.#store(file, error, this.#partsOf(file, error));
    return true;
  }

  #store(file: PendingFailure, error: unknown, parts: Parts): Incident | undefined {
    const [recorder, place] = [this.#recorder, this.#place()];
    const writer = recorder.counter.writer?.identity.id;
    if (writer === undefined) return undefined;
    const draft: { name: string; withdraw?: () => void } = { name: parts.join('\n') };
    this.#drafted.set(file, draft);
    const redactor = recorder.configuration.facts.newRedactor();
    const [sourceId = '', probeId = '', exception = ''] = parts.map((part) => redactor.name(part, MAX_KEY_PART_LENGTH));
    const subject = {
      key: makeKey({ sourceId, probeId, exception }),
      time: file.call.time,
      writer,
      number: 1,
      notes: [],
    };
    const evidence = { error, reporter: undefined, context: contextOf(file), origin: file.call };
    // Collectors are run once a failure, for its incident. Locals belong to the error itself.
    const isPlain = error !== file.error;
    const incident = takeIncident(
      isPlain ? { ...recorder, locals: undefined } : recorder,
      subject,
      evidence,
      isPlain,
      redactor,
    );
    if (place) draft.withdraw = writeProvisional(place, incident);
    return incident;
  }

  #place(): ReturnType<typeof processPlace> {
    const { publisher, counter, configuration } = this.#recorder;
    if (!publisher.providers.opened) publisher.tick();
    return processPlace(publisher.providers, counter.writer, configuration.facts.settings);
  }

  #partsOf(file: PendingFailure, error: unknown): Parts {
    return [...keyOf(file, error, this.#recorder.configuration.facts.sites), exceptionOf(error)];
  }

  #isFirst(name: string): boolean {
    if (this.#tried.has(name)) return false;
    if (this.#tried.size >= MAX_TRIED) this.#tried.clear();
    this.#tried.add(name);
    return true;
  }
}
