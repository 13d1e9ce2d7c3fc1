import { grouped } from '../print/text.js';
import type { Incident } from '../record/incident.js';
import type { Redactor } from '../render/redaction/redactor.js';
import { Configuration } from './config/configuration.js';
import { Counter } from './counting/counter.js';
import { NO_DESCRIPTION, type Row } from './counting/key-table.js';
import { Publisher } from './counting/publisher.js';
import type { StoreWriter } from './counting/store-writer.js';
import { OVERDUE, TICK } from './counting/ticker.js';
import { exceptionOf } from './exception.js';
import { Registry } from './extensions/registry.js';
import { Flows } from './flow.js';
import { buildIncident } from './incident/build.js';
import { describeUncaptured } from './incident/headline.js';
import { failureText, Warnings } from './warnings.js';

/** An occurrence that has been counted, and whose key is due to be captured. */
export interface Due {
  row: Row;
  writer: StoreWriter;
  /** The writer's count for the key, this occurrence included. */
  number: number;
  time: number;
  error: unknown;
  /** The redactor that has just masked a new key, which spares making another. */
  redactor: Redactor | undefined;
}

/** The way of one occurrence: to its row, and for a first occurrence on to the provider and the forwarders. */
export class Recorder {
  readonly configuration = new Configuration();
  readonly warnings: Warnings = new Warnings(() => this.configuration.facts.newRedactor());
  readonly counter = new Counter();
  readonly publisher: Publisher = new Publisher(this.counter, this.configuration, this.warnings);
  readonly flows = new Flows();
  readonly formatters = new Registry('formatter');
  readonly collectors = new Registry('collector');
  readonly forwarders = new Registry('forwarder');
  /** How many captures are in progress: more than one when an extension logs. */
  #depth = 0;

  configure(options: unknown): void {
    if (this.configuration.change(options)) this.publisher.reopen(this.configuration.facts.settings.log !== undefined);
  }

  /** Counts the occurrence. Without a `sourceId`, the key comes from the stack. Returns nothing for a repeat. */
  occur(error: unknown, sourceId: unknown, probeId: unknown, boundary: CallableFunction): Due | undefined {
    const { counter, publisher } = this;
    const now = Date.now();
    const sinceTick = now - publisher.tickedAt;
    if (sinceTick >= OVERDUE || sinceTick < 0) publisher.tick();
    if (counter.writer === undefined) return undefined;
    if (sourceId !== undefined && sourceId !== null) return this.#count(error, sourceId, probeId, now);
    const { sites } = this.configuration.facts;
    const site = sites.ofError(error) ?? sites.ofCaller(boundary);
    return this.#count(error, site.sourceId, site.probeId, now);
  }

  /** Writes the incident. An extension that logs gets a plain incident; one that logs from within that, only a count. */
  record(due: Due, reporter: unknown, context: readonly unknown[], boundary: CallableFunction): void {
    const { row, error, time } = due;
    const { writer } = this.counter;
    const { facts } = this.configuration;
    if (!writer || !row.isDue || this.#depth > 1) return;
    const isNested = this.#depth++ > 0;
    row.armed = false;
    try {
      const isOverflow = row === this.counter.table.overflow;
      const notes = isOverflow ? [this.#overflowText()] : [];
      // A guard may outlive its provider. Its occurrence is in the old one's count, so it adds none to the new one's.
      const number = writer === due.writer ? due.number : 0;
      const incident = buildIncident(
        {
          key: row.key,
          time,
          writer: writer.identity.id,
          number,
          error,
          reporter,
          context,
          flow: this.flows.current,
          boundary,
          notes,
        },
        {
          facts,
          redactor: due.redactor ?? facts.newRedactor(),
          formatters: this.formatters.all,
          collectors: isNested ? [] : this.collectors.all,
        },
      );
      if (isOverflow) Object.assign(incident, { message: notes[0], rootCause: undefined });
      row.description = { message: incident.message, rootCause: incident.rootCause };
      this.#deliver(incident, row, writer, isNested);
    } catch (failure) {
      // Most likely the application has run out of stack, which a later occurrence may have more of.
      row.arm(TICK);
      throw failure;
    } finally {
      this.#depth--;
    }
  }

  /** Gives a key that has no incident yet a message, for when a guard's `log` never follows. */
  describe({ row, error }: Due): void {
    if (row.description === NO_DESCRIPTION) row.description = describeUncaptured(error, this.configuration.facts);
  }

  /** For what no other guard caught. With no stack left even this can throw, and must not. */
  failed(failure: unknown): void {
    try {
      this.warnings.warn('capture', `A failure could not be captured: ${failureText(failure)}`);
    } catch {
      // Nothing is left to do it with.
    }
  }

  #count(error: unknown, sourceId: unknown, probeId: unknown, now: number): Due | undefined {
    const { counter } = this;
    const exception = exceptionOf(error);
    const row = counter.table.find(sourceId, probeId, exception);
    if (row === undefined) return this.#countUnknown(error, sourceId, probeId, exception, now);
    counter.count(row, now);
    return row.armed || counter.isEnding ? this.#due(row, error, now, undefined) : undefined;
  }

  #countUnknown(error: unknown, sourceId: unknown, probeId: unknown, exception: string, now: number): Due | undefined {
    const { counter } = this;
    const { facts } = this.configuration;
    const { table } = counter;
    let redactor: Redactor | undefined;
    const newRedactor = (): Redactor => {
      redactor = facts.newRedactor();
      return redactor;
    };
    const hadOverflow = table.overflow !== undefined;
    const row = table.findOrAdd(sourceId, probeId, exception, facts.settings.maxKeys, newRedactor);
    if (!hadOverflow && table.overflow) this.warnings.say(this.#overflowText());
    counter.count(row, now);
    return this.#due(row, error, now, redactor);
  }

  #due(row: Row, error: unknown, time: number, redactor: Redactor | undefined): Due | undefined {
    const { counter } = this;
    const writer = counter.writer as StoreWriter;
    if (counter.isEnding) this.publisher.publishAtExit();
    return row.isDue ? { row, writer, number: writer.countOf(row), time, error, redactor } : undefined;
  }

  #deliver(incident: Incident, row: Row, writer: StoreWriter, isNested: boolean): void {
    const { counter } = this;
    counter.settle();
    const forwarders = isNested ? [] : this.forwarders.all;
    // Taken before a provider can change the record. Each forwarder gets a copy of its own, for the same reason.
    const json = forwarders.length > 0 ? JSON.stringify(incident) : '';
    const location = writer.store(incident, row);
    if (counter.isEnding) this.publisher.publishAtExit();
    else if (writer.isRested) writer.publish('news');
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
