import type { Ffdc } from '../capture/api.js';
import type { Internals } from '../capture/internals.js';
import type { WatcherName } from '../record/watcher-names.js';

/** One thing that `ffdc/auto` turns on. Each is started in every thread that loads it. */
export interface Watcher {
  readonly name: WatcherName;
  start(host: Host): void;
}

/** What a watcher works with. */
export interface Host {
  readonly instance: Ffdc;
  readonly internals: Internals;
  /** Tells `ffdc status` of something that is watched, such as `express 5.3.0` or `locals`. */
  watching(what: string): void;
  /** Tells it of something that had to be left alone, and why. Of the two, the later word on `what` stands. */
  leaving(what: string, reason: string): void;
}
