import type { IncidentHead } from '../record/incident.js';
import { epochOf, type Moment } from '../record/moment.js';
import type { KnownRecord } from './known-file.js';
import { compareVersions } from './versions.js';

/** When a problem occurred, or last occurred, and in which version of the application. */
export interface VersionedMoment extends Moment {
  version: string | undefined;
}

export function occurrenceOf({ time, localTime, process }: IncidentHead): VersionedMoment {
  return { time, localTime, version: process?.app?.version };
}

/**
 * Whether an occurrence comes after the problem's fix; undefined if its time is needed but unknown. Versions decide if
 * they can be ordered. Otherwise a version in `seenIn` counts as old, and for any other version the time decides.
 */
export function isRegression(
  { fixed, fixedIn, seenIn }: KnownRecord,
  occurrence: VersionedMoment,
): boolean | undefined {
  const { version } = occurrence;
  if (fixedIn !== undefined && version !== undefined) {
    const order = compareVersions(version, fixedIn);
    if (order !== undefined) return order >= 0;
    if (seenIn?.includes(version)) return false;
  }
  if (fixed === undefined) return false;
  const delay = epochOf(occurrence) - Date.parse(fixed);
  return Number.isNaN(delay) ? undefined : delay > 0;
}
