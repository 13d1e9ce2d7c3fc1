import { writeProvisional } from '../../providers/processes/provisional.js';
import { MAX_KEY_PART_LENGTH } from '../../record/format.js';
import { makeKey } from '../../record/key.js';
import { processPlace } from '../counting/process-place.js';
import { exceptionOf } from '../exception.js';
import type { Recorder } from '../recorder.js';
import { takeIncident } from '../take-incident.js';
import { variantOf } from '../variants/variant.js';
import { type CaseFile, contextOf, keyOf } from './failure.js';

const MAX_CLEARED = 1000;

/**
 * Renders the incident of a failure that is yet to be judged, if it would get one. It then shows things as they were,
 * and it lies in the store for the case that the process dies first.
 */
export class Drafts {
  readonly #recorder: Recorder;
  /** One draft a key at a time, so that a storm of slow requests renders once. */
  readonly #drafted = new Map<CaseFile, { name: string; withdraw?: () => void }>();
  /** Keys that were drafted in vain, as those of everyday 404s are. */
  readonly #cleared = new Set<string>();
  #isDrafting = false;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  /** A key that has been cleared before is drafted only for a failure that `isSlow` to be judged. */
  make(file: CaseFile, isSlow: boolean): void {
    if (this.#isDrafting || this.#drafted.has(file)) return;
    const { counter, configuration, locals, publisher } = this.#recorder;
    const { facts } = configuration;
    const { error, scene } = file;
    const parts = [...keyOf(file, facts.sites), exceptionOf(error)] as const;
    const row = counter.table.find(...parts);
    if (row ? !row.armed && !row.isOpen : counter.table.overflow) return;
    const hasLocals = (): boolean => locals?.obtain(error, !isSlow) === true;
    if (row && !row.armed) {
      if (facts.settings.variants > 0) scene.variant ??= variantOf(error, facts.sites, () => scene.callText);
      if (!row.captures?.wants(scene.variant, hasLocals)) return;
    } else if (row && !row.isDue) return;
    const name = parts.join('\n');
    if ((!isSlow && this.#cleared.has(name)) || [...this.#drafted.values()].some((one) => one.name === name)) return;

    if (!publisher.providers.opened) publisher.tick();
    if (!counter.writer) return;
    const draft: { name: string; withdraw?: () => void } = { name };
    this.#drafted.set(file, draft);
    this.#isDrafting = true;
    try {
      hasLocals();
      const redactor = facts.newRedactor();
      const [sourceId = '', probeId = '', exception = ''] = parts.map((part) =>
        redactor.name(part, MAX_KEY_PART_LENGTH),
      );
      const key = makeKey({ sourceId, probeId, exception });
      const subject = { key, time: scene.time, writer: counter.writer.identity.id, number: 1, notes: [] };
      const evidence = { error, reporter: undefined, context: contextOf(file), origin: scene };
      scene.draft = takeIncident(this.#recorder, subject, evidence, false, redactor);
      const place = processPlace(publisher.providers, counter.writer, facts.settings);
      if (place) draft.withdraw = writeProvisional(place, scene.draft);
    } catch {
      // The capture itself will meet the same fault, and warn of it.
    } finally {
      this.#isDrafting = false;
    }
  }

  withdraw(file: CaseFile, wasInVain: boolean): void {
    const draft = this.#drafted.get(file);
    if (!draft) return;
    this.#drafted.delete(file);
    draft.withdraw?.();
    if (this.#cleared.size >= MAX_CLEARED) this.#cleared.clear();
    if (wasInVain) this.#cleared.add(draft.name);
  }
}
