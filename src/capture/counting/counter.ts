import { resolve } from 'node:path';
import { monotonicNow } from '../../providers/clock.js';
import { Pipe } from '../../providers/pipe.js';
import type { Provider } from '../../providers/provider.js';
import type { Entry, Writer } from '../../record/counts.js';
import { currentDirectory } from '../config/application.js';
import { checkOptions, type Options, settingsOf } from '../config/options.js';
import { ProcessFacts } from '../config/process-facts.js';
import { Registry } from '../extensions/registry.js';
import { Warnings } from '../warnings.js';
import { KeyTable, type Row } from './key-table.js';
import { type OpenedProvider, openProvider } from './open-provider.js';
import { type Occasion, StoreWriter } from './store-writer.js';
import { isExiting, startTicking, stopTicking, TICK, type Ticking } from './ticker.js';

/** A change to any of these makes a new writer. */
const PROVIDER_OPTIONS: (keyof Options)[] = ['log', 'format', 'control', 'mode', 'durable', 'retention', 'app'];

/** A key whose incidents keep being deleted waits longer each time, or a full store would capture without end. */
const MAX_RECAPTURE_DELAY = 600_000;

/**
 * In exit listeners each occurrence is published at once, as none can tell that it is the last. After this many
 * milliseconds of that only the counts are written, and after the second limit nothing more.
 */
const [THOROUGH_EXIT, MAX_EXIT] = [250, 5000];

/** One instance's table of counts, and their way to the provider that is serving. */
export class Counter implements Ticking {
  readonly table = new KeyTable();
  readonly warnings: Warnings = new Warnings(() => this.facts.newRedactor());
  facts: ProcessFacts = new ProcessFacts(settingsOf({}));
  /** Absent while everything is discarded, and until the instance is first used. */
  writer: StoreWriter | undefined;
  /** The wall-clock time of the last tick. An occurrence that is far from it, either way, brings on the next. */
  tickedAt = -Infinity;
  isEnding = false;
  readonly countListeners: (() => void)[] = [];
  readonly #providers = new Registry('provider');
  #options: Options = {};
  #base = '/';
  #opened: OpenedProvider | undefined;
  #unsettled: Row[] = [];
  #isClosed = false;
  #exitStart: number | undefined;

  configure(options: unknown): void {
    checkOptions(options);
    const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
    if (given.control !== undefined) given.control = resolve(currentDirectory(), given.control);
    const base = given.log === undefined ? this.#base : currentDirectory();
    const merged = { ...this.#options, ...given };
    const isMoved =
      base !== this.#base ||
      PROVIDER_OPTIONS.some((name) => JSON.stringify(merged[name]) !== JSON.stringify(this.#options[name]));
    this.facts = new ProcessFacts(settingsOf(merged));
    [this.#options, this.#base] = [merged, base];
    if (!isMoved || this.#isClosed || (!this.#opened && merged.log === undefined)) return;
    this.#opened = openProvider(this.facts.settings, base, this.warnings);
    this.#serve();
  }

  registerProvider(provider: Provider): () => void {
    const remove = this.#providers.add(provider);
    if (this.#opened) this.#serve();
    return () => {
      if (!remove()) return;
      if (this.#opened) this.#serve();
      if (!this.#providers.all.includes(provider)) this.#close(provider);
    };
  }

  /** Counts one occurrence. This is all that a repeat does. */
  count(row: Row, now: number): void {
    // In this order, a stack overflow in between cannot leave a count that nothing will publish.
    if (row.pending === 0) this.#unsettle(row, now);
    row.pending++;
    row.lastSeen = now;
  }

  /** Moves the pending occurrences into the key counts. */
  settle(): void {
    for (const row of this.#unsettled) {
      row.total.add(row.pending, row.pendingSince, row.lastSeen);
      this.writer?.add(row);
      row.pending = 0;
    }
    this.#unsettled = [];
  }

  /** Runs from the timer, and from `log` itself in a loop that never yields to the timer. */
  tick(): void {
    this.tickedAt = Date.now();
    if (this.#isClosed) return;
    this.#safely(() => {
      if (!this.#opened) {
        this.#opened = openProvider(this.facts.settings, this.#base, this.warnings);
        this.#serve();
      }
      this.settle();
      this.#applyRequests();
      this.writer?.publish(isExiting() ? 'end' : 'news');
      for (const id of this.writer?.maintain() ?? []) this.#recapture(this.table.rows.get(id));
      drainPipes('later');
    });
  }

  exit(): void {
    this.#publish('end');
  }

  /** For an occurrence in an exit listener. */
  publishAtExit(): void {
    this.#exitStart ??= monotonicNow();
    const spent = monotonicNow() - this.#exitStart;
    if (spent < MAX_EXIT) this.#publish(spent < THOROUGH_EXIT ? 'end' : 'hasty end');
    else
      this.warnings.warn(
        'exit',
        'Exit listeners keep logging. To let the process end, their further repeats go uncounted.',
      );
  }

  flush(): void {
    this.#publish(isExiting() ? 'end' : 'flush');
  }

  summary(): Entry[] {
    this.settle();
    return Array.from(this.table.rows.values(), (row) => row.total.entry(row.description));
  }

  unblock(rows: Iterable<Row>): void {
    for (const row of rows) {
      row.failures = row.losses = 0;
      row.arm();
    }
  }

  close(): void {
    if (this.#isClosed) return;
    this.#publish('end');
    this.#isClosed = true;
    stopTicking(this);
    const providers = new Set(this.#providers.all);
    this.#providers.clear();
    for (const provider of providers) this.#close(provider);
    this.writer = this.#opened = undefined;
  }

  #unsettle(row: Row, now: number): void {
    row.pendingSince = now;
    this.#unsettled.push(row);
    this.isEnding = isExiting();
    for (const listener of this.countListeners) listener();
  }

  #publish(occasion: Exclude<Occasion, 'news'>): void {
    this.#safely(() => {
      this.settle();
      this.writer?.publish(occasion);
      drainPipes('flush');
    });
  }

  /** Puts the newest provider in service, after the last counts of the one before. */
  #serve(): void {
    const opened = this.#opened as OpenedProvider;
    const provider = this.#providers.all.at(-1) ?? opened.provider;
    if (provider === this.writer?.provider) return;
    this.#publish('end');
    const label = provider === opened.provider ? opened.label : `provider "${provider?.name}"`;
    const newWriter = (): Writer => this.facts.newWriter();
    this.writer =
      provider && new StoreWriter(provider, { label, format: opened.format, warnings: this.warnings, newWriter });
    if (provider) startTicking(this);
    else stopTicking(this);
  }

  #applyRequests(): void {
    const watcher = this.#opened?.watcher;
    const requests = watcher?.poll() ?? [];
    if (requests.length === 0 || !this.writer) return;
    for (const { all, key = '' } of requests) this.unblock(all ? this.table.rows.values() : this.table.matching(key));
    this.writer.acknowledge(requests.map(({ request }) => request));
    watcher?.answer(requests, this.writer.identity.id);
  }

  #recapture(row: Row | undefined): void {
    if (!row) return;
    row.total.forgetIncidents();
    this.writer?.forgetIncidents(row);
    if (!row.armed) row.arm(row.losses === 0 ? 0 : Math.min(MAX_RECAPTURE_DELAY, TICK * 2 ** row.losses));
    row.losses++;
  }

  #close(provider: Provider): void {
    this.warnings.contain(`Closing provider "${provider.name}"`, () => provider.close?.());
  }

  #safely(work: () => void): void {
    this.warnings.contain('Publishing the counts', work);
  }
}

function drainPipes(occasion: 'later' | 'flush'): void {
  for (const pipe of [Pipe.stdout, Pipe.stderr]) {
    try {
      pipe.drain(occasion);
    } catch {
      // The reader has gone. The next write finds that out, and reports it.
    }
  }
}
