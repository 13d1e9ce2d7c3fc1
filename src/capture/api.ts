import type { Provider } from '../providers/provider.js';
import type { Entry } from '../record/counts/counts.js';
import type { Formatter } from '../render/formatter.js';
import type { Options } from './config/options.js';
import type { Collector } from './extensions/collectors.js';
import type { Forwarder } from './extensions/registry.js';

export interface Ffdc {
  /**
   * Captures the first occurrence of the key in depth, before it returns, and counts a repeat.
   * @example ffdc.log(error, this, 'Orders.place', 'charge', order);
   */
  log(error: unknown, reporter: unknown, sourceId: string, probeId: string | number, ...context: unknown[]): void;
  /**
   * Like `log`, with the key taken from the error's first application frame, or else from the caller.
   * @example ffdc.capture(error, order);
   */
  capture(error: unknown, ...context: unknown[]): void;
  /**
   * Counts the occurrence now, and lets costly context be gathered only if it is going to be written.
   * @example
   * const guard = ffdc.guard(error, this, 'Orders.place', 'charge');
   * if (guard.isLoggable()) guard.log(await loadHistory(order));
   */
  guard(error: unknown, reporter: unknown, sourceId: string, probeId: string | number): Guard;

  /**
   * Runs `work`, and adds `value` to any incident captured in it or in the async flow that it starts.
   * @example await ffdc.withContext({ jobId: job.id }, () => run(job));
   */
  withContext<Result>(value: unknown, work: () => Result): Result;
  /**
   * Adds to the current flow's trail of what came before. It is written only if an incident follows.
   * @example ffdc.breadcrumb('charging the card', { orderId });
   */
  breadcrumb(message: string, data?: unknown): void;

  /**
   * This process's keys and counts, in the order in which the keys first occurred.
   * @example for (const { key, count } of ffdc.summary()) console.log(key, count);
   */
  summary(): Entry[];
  /**
   * Has the key, given by its text or its id, captured again. Returns whether this process knows the key.
   * @example ffdc.unblock('Orders.place:charge:TypeError');
   */
  unblock(keyOrId: string): boolean;
  /**
   * Has every key captured again at its next occurrence.
   * @example process.on('SIGUSR2', ffdc.unblockAll);
   */
  unblockAll(): void;
  /**
   * Writes the counts and the summary report. They are on disk when it returns.
   * @example ffdc.flush();
   */
  flush(): void;
  /**
   * Changes the options that are given, and leaves the others. Throws at once if one is wrong.
   * @example ffdc.configure({ log: './ffdc/', depth: 4 });
   */
  configure(options: Options): void;

  /**
   * Chooses how the objects of a class are shown. Like each `register…`, it takes effect at once, and returns the
   * function that removes the extension.
   * @example
   * ffdc.registerFormatter({ name: 'id', supportedTypes: [Id], formatTo: (id, out) => out.write('hex', id.hex) });
   */
  // biome-ignore lint/suspicious/noExplicitAny: see Formatter
  registerFormatter<Type = any>(formatter: Formatter<Type>): () => void;
  /**
   * Adds context to the incidents whose stacks pass through certain functions.
   * @example ffdc.registerCollector({ name: 'pool', frames: ['pg:*'], collect: () => [pool] });
   */
  registerCollector(collector: Collector): () => void;
  /**
   * Is given each new incident once it is stored.
   * @example ffdc.registerForwarder({ name: 'chat', forward: ({ key, location }) => post(`${key}: ${location}`) });
   */
  registerForwarder(forwarder: Forwarder): () => void;
  /**
   * Replaces the built-in destination of incidents and counts.
   * @example ffdc.registerProvider({ name: 'table', writeIncident: insert, writeSummary: upsert });
   */
  registerProvider(provider: Provider): () => void;
  /**
   * Loads what the application's package.json lists under `ffdc.extensions`. Resolves to a function that unloads it.
   * @example const unload = await ffdc.loadExtensions();
   */
  loadExtensions(): Promise<() => Promise<void>>;
}

export interface Guard {
  /** Whether this occurrence is to be captured, and so whether `log` would write anything. */
  isLoggable(): boolean;
  /** Writes the incident with this context. Only the first call does anything. */
  log(...context: unknown[]): void;
}

export interface ClosableFfdc extends Ffdc {
  /**
   * Publishes the last counts and closes the providers. Whatever is logged afterwards is discarded.
   * @example afterEach(() => instance.close());
   */
  close(): void;
}
