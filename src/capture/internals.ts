import type { ProcessPlace } from '../providers/processes/place.js';
import type { Watchers } from '../record/counts/counts.js';
import type { Site } from '../record/stacks/site.js';
import type { ProcessFacts } from './config/process-facts.js';
import type { ErrorReports } from './failures/error-report.js';
import type { LocalsSource } from './incident/locals.js';
import type { Flows } from './requests/flow.js';

/**
 * What this package's own adapters and watchers need of an instance beyond its public methods. No member is ever
 * removed or renamed, since an application's older copy of the package uses the instance that a newer preload made.
 */
export interface Internals {
  /** The error's first application frame, or else the first of the application's functions that it passed through. */
  siteOf(error: unknown): Site | undefined;
  /** The application's frame that led to the call of `boundary`. */
  siteOfCaller(boundary: CallableFunction): Site;
  /** Calls back when a count is only in memory, so that the caller can install signal handlers. */
  onCount(listener: () => void): void;
  /** Notes that an adapter has seen the error, and returns whether another adapter has just counted it. */
  isCountedElsewhere(error: unknown, adapter: string): boolean;
  /** Gives each HTTP request from now on a breadcrumb trail of its own. */
  separateRequests(): void;
  flows: Pick<
    Flows,
    'current' | 'memory' | 'add' | 'reserve' | 'keep' | 'ofRequest' | 'enter' | 'open' | 'onRequest' | 'recognize'
  >;
  /** Takes the errors that frameworks and loggers report. */
  sightings: ErrorReports;
  /** Publishes the counts as this writer's last. */
  end(): void;
  /** The settings in force, and what is known of the process. `configure` replaces it. */
  facts(): ProcessFacts;
  /** Sets options that the environment and `configure` override. Their paths are relative to `base`. */
  setDefaults(options: unknown, base: string): void;
  /** Sets what `ffdc status` shows of this process's watchers, from its next publication on. */
  announce(watchers: Watchers): void;
  /** Publishes changed counts now, without waiting for the timer. */
  tick(): void;
  /** The folder for the files that tell of this process if it dies. It changes with the store. */
  processPlace(): ProcessPlace | undefined;
  useLocals(source: LocalsSource): void;
  /** An older `ffdc/auto` calls these two, which do nothing. */
  isReadingStack(): boolean;
  rehearse(): void;
  /** Warns on standard error, at most once an hour on each topic. */
  warn(topic: string, text: string): void;
  /** Runs an adapter's work so that its failure is only warned of. */
  contain(what: string, work: () => unknown): void;
}

export const INTERNALS: unique symbol = Symbol.for('ffdc.internals');

export function internalsOf(instance: unknown): Internals | undefined {
  return (instance as { [INTERNALS]?: Internals } | undefined)?.[INTERNALS];
}
