import type { Provider } from '../providers/provider.js';
import type { Entry } from '../record/counts/counts.js';
import type { Formatter } from '../render/formatter.js';
import type { Options } from './config/options.js';
import type { Collector } from './extensions/collectors.js';
import type { Forwarder } from './extensions/registry.js';

export interface Ffdc {
  /** Captures the first occurrence of the key in depth, before it returns, and counts a repeat. Never throws. */
  log(error: unknown, reporter: unknown, sourceId: string, probeId: string | number, ...context: unknown[]): void;
  /** `log`, with the key taken from the error's first application frame, or else from the caller. */
  capture(error: unknown, ...context: unknown[]): void;
  /** Counts the occurrence now, and lets costly context be gathered only if it is going to be written. */
  guard(error: unknown, reporter: unknown, sourceId: string, probeId: string | number): Guard;

  /** Runs `work`, and adds `value` to any incident captured in it or in the async flow that it starts. */
  withContext<Result>(value: unknown, work: () => Result): Result;
  /** Adds to the current flow's trail of what came before. Nothing is rendered unless an incident follows. */
  breadcrumb(message: string, data?: unknown): void;

  /** This process's table, in the order in which the keys first occurred. */
  summary(): Entry[];
  /** Has the key, given by its text or its id, captured again. Returns whether this process knows it. */
  unblock(keyOrId: string): boolean;
  unblockAll(): void;
  /** Synchronous: the counts and the summary report are on disk when it returns. */
  flush(): void;
  /** Changes the options that are given, and leaves the others. Throws at once if one is wrong. */
  configure(options: Options): void;

  /** Each `register…` takes effect at once, and returns the function that removes the extension. */
  // biome-ignore lint/suspicious/noExplicitAny: see Formatter
  registerFormatter<Type = any>(formatter: Formatter<Type>): () => void;
  registerCollector(collector: Collector): () => void;
  registerForwarder(forwarder: Forwarder): () => void;
  registerProvider(provider: Provider): () => void;
  /** Loads what the application's package.json lists under `ffdc.extensions`. Resolves to a function that unloads it. */
  loadExtensions(): Promise<() => Promise<void>>;
}

export interface Guard {
  isLoggable(): boolean;
  log(...context: unknown[]): void;
}

export interface ClosableFfdc extends Ffdc {
  /** Publishes the last counts and closes the providers. Whatever is logged afterwards is discarded. */
  close(): void;
}
