import type { Internals } from '../capture/internals.js';
import type { LineTaker } from '../integrations/logging/take-line.js';
import type { WatcherName } from '../record/watcher-names.js';

/** One thing that `ffdc/auto` turns on. Each is started in every thread that loads it. */
export interface Watcher {
  readonly name: WatcherName;
  start(host: Host): void;
}

/** What a watcher works with. */
export interface Host extends LineTaker {
  readonly reports: Internals['sightings'];
  /** Tells `ffdc status` of something that is watched, such as `express 5.3.0` or `locals`. */
  watching(what: string): void;
  /** Tells `ffdc status` of something that is not watched, and why. The last call for the same `what` counts. */
  notWatching(what: string, reason: string): void;
}
