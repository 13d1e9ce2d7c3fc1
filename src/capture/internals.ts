import type { ProcessPlace } from '../providers/processes/place.js';
import type { Watchers } from '../record/counts/counts.js';
import type { Site } from '../record/stacks/site.js';
import type { ProcessFacts } from './config/process-facts.js';
import type { LocalsSource } from './incident/locals.js';
import type { Flows } from './requests/flow.js';
import type { SightingDesk } from './sightings/sighting.js';

/**
 * What this package's own adapters and watchers need of an instance beyond its public methods. No member is ever
 * removed: an application's older copy of the package finds the instance that a newer preload has made.
 */
export interface Internals {
  /** The error's first application frame. */
  siteOf(error: unknown): Site | undefined;
  /** The application's frame that led to the call of `boundary`. */
  siteOfCaller(boundary: CallableFunction): Site;
  /** Calls back whenever a key occurs for the first time since its count was last published. */
  onCount(listener: () => void): void;
  /** Notes that an adapter has seen the error, and returns whether another has counted it a moment ago. */
  isCountedElsewhere(error: unknown, adapter: string): boolean;
  /** Gives each HTTP request from now on a breadcrumb trail of its own. */
  separateRequests(): void;
  flows: Pick<Flows, 'current' | 'add' | 'keep' | 'ofRequest'>;
  /** Takes the errors that frameworks and loggers see. */
  sightings: SightingDesk;
  /** Publishes the counts as this writer's last. */
  end(): void;
  /** The settings in force, and what is known of the process. `configure` replaces it. */
  facts(): ProcessFacts;
  /** Sets options that give way to the environment and to `configure`. Their paths are taken from `base`. */
  setDefaults(options: unknown, base: string): void;
  /** Says what the process watches, with its next publication. */
  announce(watchers: Watchers): void;
  /** Publishes what is new now, and not only at the next tick. */
  tick(): void;
  /** Where files can be left for the case that the process dies. It changes with the store. */
  processPlace(): ProcessPlace | undefined;
  useLocals(source: LocalsSource): void;
  /** Whether it is the instance that has an error's stack formatted just now. */
  isReadingStack(): boolean;
  /** Readies the logging calls for being made at the stack's end while the debugger is on. It counts nothing. */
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
