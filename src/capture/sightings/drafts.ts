import { writeProvisional } from '../../providers/processes/provisional.js';
import { MAX_KEY_PART_LENGTH } from '../../record/format.js';
import type { Incident } from '../../record/incident.js';
import { makeKey } from '../../record/key.js';
import { processPlace } from '../counting/process-place.js';
import { exceptionOf } from '../exception.js';
import type { Recorder } from '../recorder.js';
import { takeIncident } from '../take-incident.js';
import { variantOf } from '../variants/variant.js';
import { type CaseFile, contextOf, isLogged, keyOf } from './failure.js';
import { standInFor } from './stand-in.js';

type Parts = readonly [sourceId: string, probeId: string, exception: string];

const MAX_TRIED = 1000;

/**
 * Renders the incident of a failure that is yet to be judged, if it would get one. It lies in the store for the case
 * that the process dies first; and that of a logged error becomes the incident, which so shows things as they were.
 */
export class Drafts {
  readonly #recorder: Recorder;
  /** One draft a key at a time, so that a storm of slow requests renders once. */
  readonly #drafted = new Map<CaseFile, { name: string; withdraw?: () => void }>();
  /** What is drafted only when it is slow to be judged: everyday 404s, and the routes that have failed before. */
  readonly #tried = new Set<string>();
  #isDrafting = false;

  constructor(recorder: Recorder) {
    this.#recorder = recorder;
  }

  make(file: CaseFile, isSlow: boolean): void {
    if (this.#isDrafting || this.#drafted.has(file)) return;
    const { counter, configuration, locals, publisher } = this.#recorder;
    const isFinal = isLogged(file);
    if (!isFinal && !this.#isFirst(`${file.route}\n${exceptionOf(file.error)}`) && !isSlow) return;
    const error = isFinal ? file.error : standInFor(file.error);
    const parts: Parts = [...keyOf(file, error, configuration.facts.sites), exceptionOf(error)];
    const hasLocals = (): boolean => isFinal && locals?.obtain(error, !isSlow) === true;
    if (!this.#isDue(parts, file, error, hasLocals)) return;
    const name = parts.join('\n');
    if ((!isSlow && this.#tried.has(name)) || [...this.#drafted.values()].some((one) => one.name === name)) return;

    if (!publisher.providers.opened) publisher.tick();
    const place = processPlace(publisher.providers, counter.writer, configuration.facts.settings);
    if (!counter.writer || !(place || isFinal)) return;
    const draft: { name: string; withdraw?: () => void } = { name };
    this.#drafted.set(file, draft);
    this.#isDrafting = true;
    try {
      hasLocals();
      const incident = this.#render(parts, file, error, counter.writer.identity.id);
      if (isFinal) file.scene.draft = incident;
      if (place) draft.withdraw = writeProvisional(place, incident);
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
    if (wasInVain) this.#isFirst(draft.name);
  }

  #isFirst(name: string): boolean {
    if (this.#tried.has(name)) return false;
    if (this.#tried.size >= MAX_TRIED) this.#tried.clear();
    this.#tried.add(name);
    return true;
  }

  #isDue(parts: Parts, file: CaseFile, error: unknown, hasLocals: () => boolean): boolean {
    const { scene } = file;
    const { table } = this.#recorder.counter;
    const { settings, sites } = this.#recorder.configuration.facts;
    const row = table.find(...parts);
    if (row ? !row.armed && !row.isOpen : table.overflow) return false;
    const variant =
      scene.variant ?? (settings.variants > 0 ? variantOf(error, sites, () => scene.callText) : undefined);
    // Kept for the count, since a framework may yet give the error a status, which would make it another variant.
    if (error === file.error) scene.variant = variant;
    if (!row || row.armed) return row?.isDue ?? true;
    return row.captures?.wants(variant, hasLocals) === true;
  }

  #render(parts: Parts, file: CaseFile, error: unknown, writer: string): Incident {
    const redactor = this.#recorder.configuration.facts.newRedactor();
    const [sourceId = '', probeId = '', exception = ''] = parts.map((part) => redactor.name(part, MAX_KEY_PART_LENGTH));
    const subject = {
      key: makeKey({ sourceId, probeId, exception }),
      time: file.scene.time,
      writer,
      number: 1,
      notes: [],
    };
    const evidence = { error, reporter: undefined, context: contextOf(file), origin: file.scene };
    // Collectors are run once a failure, for its incident. Locals belong to the error itself.
    const isPlain = error !== file.error;
    return takeIncident(
      isPlain ? { ...this.#recorder, locals: undefined } : this.#recorder,
      subject,
      evidence,
      isPlain,
      redactor,
    );
  }
}
