import { grouped } from '../print/text.js';
import type { Incident } from '../record/incident.js';
import type { Redactor } from '../render/redaction/redactor.js';
import { type CallOrigin, callTextOf } from './call-origin.js';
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
import { CopyMemory } from './requests/copy-memory.js';
import { Flows } from './requests/flow.js';
import { requireStackRoom } from './stack-room.js';
import { type OccurrenceId, takeIncident } from './take-incident.js';
import { CapturedVariants } from './variants/captured-variants.js';
import { type Variant, variantOf } from './variants/variant.js';
import { Warnings } from './warnings.js';

/** An occurrence that has been counted, and whose key is due to be captured. */
export interface DueOccurrence {
  row: Row;
  writer: StoreWriter;
  /** The writer's count for the key, this occurrence included. */
  number: number;
  time: number;
  error: unknown;
  variant: Variant | undefined;
  hasLocals(): boolean;
  /** The redactor that has just masked a new key. If it is set, `requireStackRoom` has been called too. */
  redactor: Redactor | undefined;
}

/** Whether the occurrence is to be captured, as things stand now. */
export function isWanted({ row, variant, hasLocals }: DueOccurrence): boolean {
  return row.armed ? row.isDue : row.captures?.wants(variant, hasLocals) === true;
}

/** Counts each occurrence under its key, and hands the incident of a first one to the provider and the forwarders. */
export class Recorder {
  readonly configuration = new Configuration();
  readonly warnings: Warnings = new Warnings(() => this.configuration.facts.newRedactor());
  readonly counter = new Counter();
  readonly publisher: Publisher = new Publisher(this.counter, this.configuration, this.warnings);
  readonly formatters = new Registry('formatter');
  readonly flows: Flows = new Flows(new CopyMemory(() => this.configuration.facts.settings, this.formatters));
  readonly collectors = new Registry('collector');
  readonly forwarders = new Registry('forwarder');
  /** How many captures are in progress: more than one when an extension logs. */
  #depth = 0;
  locals: LocalsSource | undefined;
  /** Called with each error that a logging call counts. */
  onCall: ((error: unknown) => void) | undefined;
  /** Whether an incident shows the current request although nobody passed it. */
  showsRequests = false;
  readonly hidden: Hidden = { values: [], paths: [], omitted: [] };

  configure(options: unknown): void {
    if (this.configuration.change(options)) this.publisher.reopen(this.configuration.facts.settings.log !== undefined);
  }

  setDefaults(options: unknown, base: string): void {
    if (this.configuration.changeDefaults(options, base)) this.publisher.reopen(false);
  }

  useLocals(source: LocalsSource): void {
    this.locals = source;
  }

  /** Counts a plain repeat, if this is one. It is kept apart from `occur` so that V8 can inline it whole. */
  countRepeat(error: unknown, sourceId: unknown, probeId: unknown): boolean {
    const { counter } = this;
    if (counter.writer === undefined || this.onCall) return false;
    const now = Date.now();
    const sinceTick = now - this.publisher.tickedAt;
    if (sinceTick >= TICK_OVERDUE_MS || sinceTick < 0) return false;
    const row = counter.table.find(sourceId, probeId, exceptionOf(error));
    if (row === undefined || row.pending === 0 || row.armed || row.wantsMore) return false;
    counter.count(row, now);
    return true;
  }

  /** Counts the occurrence. Without a `sourceId`, the key comes from the stack. Returns nothing for a repeat. */
  occur(error: unknown, sourceId: unknown, probeId: unknown, origin: CallOrigin): DueOccurrence | undefined {
    const { counter, publisher } = this;
    const now = Date.now();
    const sinceTick = now - publisher.tickedAt;
    if (sinceTick >= TICK_OVERDUE_MS || sinceTick < 0) {
      requireStackRoom();
      publisher.tick();
    }
    if (counter.writer === undefined) return undefined;
    if (typeof origin !== 'function') return this.#count(error, sourceId, probeId, origin.time, origin);
    this.onCall?.(error);
    if (sourceId !== undefined && sourceId !== null) return this.#count(error, sourceId, probeId, now, origin);
    const { sites } = this.configuration.facts;
    const site = sites.ofError(error) ?? sites.ofCaller(origin);
    return this.#count(error, site.sourceId, site.probeId, now, origin);
  }

  /**
   * Writes the incident. If an extension logs meanwhile, that incident has no collectors or forwarders, and one nested
   * deeper is only counted.
   */
  record(due: DueOccurrence, reporter: unknown, context: readonly unknown[], origin: CallOrigin): void {
    const { row, error, time } = due;
    const { writer } = this.counter;
    if (!due.redactor) requireStackRoom();
    if (!writer || this.#depth > 1 || !isWanted(due)) return;
    const isNested = this.#depth++ > 0;
    row.armed = false;
    try {
      const isOverflow = row === this.counter.table.overflow;
      const notes = isOverflow ? [this.#overflowText()] : [];
      // A guard may outlive its provider. Its occurrence is in the old provider's count, so it adds none to the new
      // one's.
      const number = writer === due.writer ? due.number : 0;
      const awaitsLocals = this.locals !== undefined && !due.hasLocals() && !isOverflow;
      if (due.variant || this.locals) row.captures ??= new CapturedVariants();
      this.#noteCapture(due, awaitsLocals);
      const variant = row.captures?.hashOf(due.variant);
      const subject: OccurrenceId = { key: row.key, time, writer: writer.identity.id, number, variant, notes };
      const incident = takeIncident(this, subject, { error, reporter, context, origin }, isNested, due.redactor);
      if (isOverflow) Object.assign(incident, { message: notes[0], rootCause: undefined });
      row.describe(incident);
      this.#deliver(incident, row, writer, isNested);
    } catch (failure) {
      // Most likely a stack overflow. The next occurrence is tried at once, and after that one each tick.
      row.arm(row.failures++ === 0 ? 0 : TICK_MS);
      throw failure;
    } finally {
      this.#depth--;
    }
  }

  /** Gives a key that has no incident yet a message, for when a guard's `log` never follows. */
  describe({ row, error }: DueOccurrence): void {
    if (row.description === NO_DESCRIPTION) row.describe(describeUncaptured(error, this.configuration.facts));
  }

  #count(
    error: unknown,
    sourceId: unknown,
    probeId: unknown,
    now: number,
    origin: CallOrigin,
  ): DueOccurrence | undefined {
    const { counter } = this;
    const isAtCall = typeof origin === 'function';
    const exception = (isAtCall ? undefined : origin.exception) ?? exceptionOf(error);
    const row = counter.table.find(sourceId, probeId, exception);
    if (row && !isAtCall) counter.writeNextThrough(row);
    if (row === undefined) return this.#countUnknown(error, sourceId, probeId, exception, now, origin);
    if (row.armed || row.wantsMore || counter.isEnding) return this.#countAndCheck(row, error, now, origin, undefined);
    counter.count(row, now);
    if (counter.isEnding) this.publisher.publishAtExit();
    return undefined;
  }

  #countUnknown(
    error: unknown,
    sourceId: unknown,
    probeId: unknown,
    exception: string,
    now: number,
    origin: CallOrigin,
  ): DueOccurrence | undefined {
    requireStackRoom();
    const { facts } = this.configuration;
    const { table } = this.counter;
    let redactor: Redactor | undefined;
    const newRedactor = (): Redactor => {
      redactor = facts.newRedactor();
      return redactor;
    };
    const hadOverflow = table.overflow !== undefined;
    const row = table.findOrAdd(sourceId, probeId, exception, facts.settings.maxKeys, newRedactor);
    if (!hadOverflow && table.overflow) this.warnings.say(this.#overflowText());
    return this.#countAndCheck(row, error, now, origin, redactor);
  }

  /**
   * Counts an occurrence that may get an incident. Whatever can throw comes before the count, so that a deferred call
   * does not count twice.
   */
  #countAndCheck(
    row: Row,
    error: unknown,
    time: number,
    origin: CallOrigin,
    redactor: Redactor | undefined,
  ): DueOccurrence | undefined {
    const { counter } = this;
    const { facts } = this.configuration;
    const writer = counter.writer as StoreWriter;
    const hasVariants = facts.settings.variants > 0 && row !== counter.table.overflow;
    const isAtCall = typeof origin === 'function';
    const known = isAtCall ? undefined : origin.variant;
    const variant = hasVariants ? (known ?? variantOf(error, facts.sites, () => callTextOf(origin))) : undefined;
    const hasLocals = (): boolean => this.locals?.obtain(error, isAtCall) === true;
    const due: DueOccurrence = {
      row,
      writer,
      number: writer.countOf(row) + 1,
      time,
      error,
      variant,
      hasLocals,
      redactor,
    };
    const wanted = isWanted(due);
    if ((wanted || counter.isEnding) && !redactor) requireStackRoom();
    counter.count(row, time);
    if (counter.isEnding) this.publisher.publishAtExit();
    return wanted ? due : undefined;
  }

  #noteCapture({ row, variant }: DueOccurrence, awaitsLocals: boolean): void {
    if (!row.captures) return;
    row.captures.add(variant, awaitsLocals, variant ? this.configuration.facts.settings.variants : 0);
    row.wantsMore = row.captures.wantsMore;
  }

  #deliver(incident: Incident, row: Row, writer: StoreWriter, isNested: boolean): void {
    const { counter } = this;
    counter.addPending();
    const forwarders = isNested ? [] : this.forwarders.all;
    // Taken before a provider can change the record. Each forwarder gets a copy of its own, for the same reason.
    const json = forwarders.length > 0 ? JSON.stringify(incident) : '';
    const location = writer.store(incident, row);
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
