import { grouped } from '../print/text.js';
import type { Incident } from '../record/incident.js';
import type { Site } from '../record/stacks/site.js';
import type { Redactor } from '../render/redaction/redactor.js';
import { Configuration } from './config/configuration.js';
import { Counter } from './counting/counter.js';
import { NO_DESCRIPTION, type Row } from './counting/key-table.js';
import { Publisher } from './counting/publisher.js';
import type { StoreWriter } from './counting/store-writer.js';
import { TICK_MS, TICK_OVERDUE_MS } from './counting/ticker.js';
import { exceptionOf } from './exception.js';
import { Registry } from './extensions/registry.js';
import type { Hidden } from './hidden.js';
import { describeUncaptured } from './incident/headline.js';
import type { LocalsSource } from './incident/locals.js';
import { type Counted, callTextOf, type Occurrence } from './occurrence.js';
import { CopyMemory } from './requests/copy-memory.js';
import { Flows } from './requests/flow.js';
import { requireStackRoom } from './stack-room.js';
import { takeIncident } from './take-incident.js';
import { CapturedVariants } from './variants/captured-variants.js';
import { type Variant, variantOf } from './variants/variant.js';
import { Warnings } from './warnings.js';

type FullKey = readonly [sourceId: unknown, probeId: unknown, exception: string];

/** Counts each occurrence under its key, and hands the incident of a first one to the provider and the forwarders. */
export class Recorder {
  readonly configuration = new Configuration();
  readonly warnings: Warnings = new Warnings(() => this.configuration.facts.newRedactor());
  readonly counter = new Counter();
  readonly publisher: Publisher;
  readonly formatters = new Registry('formatter');
  readonly flows: Flows = new Flows(new CopyMemory(() => this.configuration.facts.settings, this.formatters));
  readonly collectors = new Registry('collector');
  readonly forwarders = new Registry('forwarder');
  /** How many captures are in progress: more than one when an extension logs. */
  #depth = 0;
  locals: LocalsSource | undefined;
  /** Whether watchers report errors. An incident then shows the current request although nobody passed it. */
  isWatching = false;
  readonly hidden: Hidden = { values: [], paths: [], omitted: [] };

  /** `beforePublishing` counts the logging calls that were deferred at a stack overflow. */
  constructor(beforePublishing: () => void) {
    this.publisher = new Publisher(this.counter, this.configuration, this.warnings, beforePublishing);
  }

  configure(options: unknown): void {
    if (this.configuration.change(options)) this.publisher.reopen(this.configuration.facts.settings.log !== undefined);
  }

  setDefaults(options: unknown, base: string): void {
    if (this.configuration.changeDefaults(options, base)) this.publisher.reopen(false);
  }

  /** The error's first application frame, or else the first of the application's functions that it passed through. */
  readonly siteOf = (error: unknown): Site | undefined => {
    const { sites } = this.configuration.facts;
    const own = sites.ofError(error);
    const passed = own ? undefined : this.locals?.firstFrameOf?.(error);
    // An installed program's functions count as the application's here, but not those of a package in a bundle.
    return passed && (passed.includes('node_modules') || sites.placesIn(passed).length > 0)
      ? sites.ofCallText(passed)
      : own;
  };

  /** Counts a plain repeat, if this is one. It is kept apart from `count` so that V8 can inline it whole. */
  countRepeat(error: unknown, sourceId: unknown, probeId: unknown): boolean {
    const { counter } = this;
    if (counter.writer === undefined || this.isWatching) return false;
    const now = Date.now();
    const sinceTick = now - this.publisher.tickedAt;
    if (sinceTick >= TICK_OVERDUE_MS || sinceTick < 0) return false;
    const row = counter.table.find(sourceId, probeId, exceptionOf(error));
    if (row === undefined || row.pending === 0 || row.armed || row.wantsMore) return false;
    counter.count(row, now);
    return true;
  }

  /**
   * Counts the occurrence, and sets its `counted` if it is to be written. Whatever can throw comes before the count, so
   * that a deferred call does not count twice.
   */
  count(occurrence: Occurrence): void {
    const { counter, publisher } = this;
    const now = Date.now();
    if (now - publisher.tickedAt >= TICK_OVERDUE_MS || now < publisher.tickedAt) {
      requireStackRoom();
      publisher.tick();
    }
    const { writer } = counter;
    if (writer === undefined) return;
    const key = this.#keyOf(occurrence);
    const known = counter.table.find(key[0], key[1], key[2]);
    if (known && occurrence.kept) counter.writeNextThrough(known);
    const { row, redactor } = known ? { row: known, redactor: undefined } : this.#addKey(key);
    const time = occurrence.kept?.time ?? now;
    const variant = row.armed || row.wantsMore ? this.#variantOf(occurrence, row) : undefined;
    const isWanted = this.#wants(occurrence, row, variant);
    const counted = isWanted ? { row, writer, number: writer.countOf(row) + 1, time, variant, redactor } : undefined;
    if ((isWanted || counter.isEnding) && !redactor) requireStackRoom();
    // Until its incident is stored, a reported error is counted by its provisional file.
    if (isWanted && occurrence.kept) counter.countWithIncident(row, time);
    else counter.count(row, time);
    occurrence.counted = counted;
    if (counter.isEnding) publisher.publishAtExit();
  }

  /** Whether the occurrence gets an incident as things stand now, counted or not. `hasLocals` answers for their source. */
  wants(occurrence: Occurrence, hasLocals?: () => boolean): boolean {
    const { counted } = occurrence;
    const { table } = this.counter;
    const row = counted?.row ?? table.find(...this.#keyOf(occurrence));
    if (!row) return !table.overflow;
    const variant = counted || row.armed || !row.wantsMore ? counted?.variant : this.#variantOf(occurrence, row);
    return this.#wants(occurrence, row, variant, hasLocals);
  }

  /**
   * Writes the incident of a counted occurrence. If an extension logs meanwhile, that incident has no collectors or
   * forwarders, and one nested deeper is only counted.
   */
  write(occurrence: Occurrence, counted: Counted): void {
    const { row, time, variant, redactor } = counted;
    const { writer } = this.counter;
    const { facts } = this.configuration;
    if (!redactor) requireStackRoom();
    // A guard's `log` may never follow, so its key gets a message now.
    if (!occurrence.kept && !occurrence.context) {
      if (row.description === NO_DESCRIPTION) row.describe(describeUncaptured(occurrence.error, facts));
      return;
    }
    if (!writer || this.#depth > 1 || !this.wants(occurrence)) return;
    const isNested = this.#depth++ > 0;
    row.armed = false;
    try {
      const isOverflow = row === this.counter.table.overflow;
      const notes = isOverflow ? [this.#overflowText()] : [];
      // A guard may outlive its provider. Its occurrence is in the old provider's count, so it adds none to the new
      // one's.
      const number = writer === counted.writer ? counted.number : 0;
      const awaitsLocals = this.locals !== undefined && !this.#hasLocals(occurrence) && !isOverflow;
      if (variant || this.locals) row.captures ??= new CapturedVariants();
      row.captures?.add(variant, awaitsLocals, variant ? facts.settings.variants : 0);
      row.wantsMore = row.captures?.wantsMore ?? row.wantsMore;
      const hash = row.captures?.hashOf(variant);
      const id = { key: row.key, time, writer: writer.identity.id, number, variant: hash, notes };
      const incident = takeIncident(this, id, occurrence, { isNested }, redactor);
      if (isOverflow) Object.assign(incident, { message: notes[0], rootCause: undefined });
      row.describe(incident);
      this.#deliver(incident, row, writer, isNested, occurrence.kept?.onStored);
    } catch (failure) {
      // Most likely a stack overflow. The next occurrence is tried at once, and after that one each tick.
      row.arm(row.failures++ === 0 ? 0 : TICK_MS);
      throw failure;
    } finally {
      this.#depth--;
    }
  }

  #keyOf({ key, error, call }: Occurrence): FullKey {
    const exception = key?.[2] ?? exceptionOf(error);
    if (key && key[0] !== undefined && key[0] !== null) return [key[0], key[1], exception];
    const { sourceId, probeId } =
      this.siteOf(error) ?? this.configuration.facts.sites.ofCaller(call as CallableFunction);
    return [sourceId, probeId, exception];
  }

  #addKey(key: FullKey): Pick<Counted, 'row' | 'redactor'> {
    requireStackRoom();
    const { facts } = this.configuration;
    const { table } = this.counter;
    let redactor: Redactor | undefined;
    const newRedactor = (): Redactor => {
      redactor = facts.newRedactor();
      return redactor;
    };
    const hadOverflow = table.overflow !== undefined;
    const row = table.findOrAdd(...key, facts.settings.maxKeys, newRedactor);
    if (!hadOverflow && table.overflow) this.warnings.say(this.#overflowText());
    return { row, redactor };
  }

  #variantOf(occurrence: Occurrence, row: Row): Variant | undefined {
    const { settings, sites } = this.configuration.facts;
    if (settings.variants === 0 || row === this.counter.table.overflow) return undefined;
    return occurrence.variant ?? variantOf(occurrence.error, sites, () => callTextOf(occurrence.call));
  }

  #wants(occurrence: Occurrence, row: Row, variant: Variant | undefined, hasLocals?: () => boolean): boolean {
    if (row.armed || !row.wantsMore) return row.isDue;
    return row.captures?.wants(variant, hasLocals ?? (() => this.#hasLocals(occurrence))) === true;
  }

  #hasLocals({ error, call }: Occurrence): boolean {
    return this.locals?.obtain(error, typeof call === 'function') === true;
  }

  #deliver(incident: Incident, row: Row, writer: StoreWriter, isNested: boolean, onStored?: () => void): void {
    const { counter } = this;
    counter.addPending();
    const forwarders = isNested ? [] : this.forwarders.all;
    // Taken before a provider can change the record. Each forwarder gets a copy of its own, for the same reason.
    const json = forwarders.length > 0 ? JSON.stringify(incident) : '';
    const location = writer.store(incident, row);
    onStored?.();
    if (counter.isEnding) this.publisher.publishAtExit();
    else if (writer.canPublishNow) writer.publish('changes');
    // A retry that fails again is no new incident.
    if (location === undefined && row.failures > 1) return;
    for (const forwarder of forwarders) {
      this.warnings.contain(`Forwarder "${forwarder.name}"`, () =>
        forwarder.forward({ ...JSON.parse(json), location: location ?? '' }),
      );
    }
  }

  #overflowText(): string {
    const limit = grouped(this.configuration.facts.settings.maxKeys);
    return `More than ${limit} keys: further ones are counted together as overflow. Keep varying values out of sourceId and probeId.`;
  }
}
