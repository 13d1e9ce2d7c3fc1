import { setImmediate } from 'node:timers';
import type { Ffdc } from '../capture/api.js';
import type { Internals } from '../capture/internals.js';
import type { Host } from './watcher.js';

/** Makes the `Host` that watchers use, and has what they watch published for `ffdc status`. */
export function hostOf(instance: Ffdc, internals: Internals): Host {
  /** The reason why each thing is not watched, or undefined if it is. */
  const reasons = new Map<string, string | undefined>();
  let isScheduled = false;

  function announce(): void {
    const all = [...reasons];
    internals.announce({
      watching: all.flatMap(([what, reason]) => (reason === undefined ? [what] : [])),
      left: all.flatMap(([what, reason]) => (reason === undefined ? [] : [{ what, reason }])),
    });
    if (isScheduled) return;
    isScheduled = true;
    // One publication covers all the packages that an application loads at its start.
    setImmediate(() => {
      isScheduled = false;
      internals.tick();
    }).unref();
  }

  function note(what: string, reason?: string): void {
    if (reasons.has(what) && reasons.get(what) === reason) return;
    reasons.set(what, reason);
    announce();
  }

  announce();
  return { instance, internals, reports: internals.sightings, watching: (what) => note(what), notWatching: note };
}
