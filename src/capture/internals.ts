import type { Site } from '../record/site.js';

/** What this package's own adapters need of an instance beyond its public methods. */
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
  /** Publishes the counts as this writer's last. */
  end(): void;
  /** Runs an adapter's work so that its failure is only warned of. */
  contain(what: string, work: () => unknown): void;
}

export const INTERNALS: unique symbol = Symbol.for('ffdc.internals');

export function internalsOf(instance: unknown): Internals | undefined {
  return (instance as { [INTERNALS]?: Internals } | undefined)?.[INTERNALS];
}
