/**
 * When something happened. `time` is ISO 8601 in UTC. It is null only for other products' stores, where the zone is
 * ambiguous or the date unreadable; `localTime` (ISO, no zone) then holds the wall-clock time, if that is known.
 */
export interface Moment {
  time: string | null;
  localTime?: string;
}

export const HOUR_MS = 3_600_000;

/** Epoch milliseconds for sorting and filtering; NaN if unknown. A wall-clock time is read in this machine's zone. */
export function epochOf({ time, localTime }: Moment): number {
  return Date.parse(time ?? localTime ?? '');
}

/** Oldest first, with unknown times before all others. */
export function compareMoments(a: Moment, b: Moment): number {
  if (a.time !== null && b.time !== null) return compareText(a.time, b.time);
  return (epochOf(a) || 0) - (epochOf(b) || 0);
}

export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function earlier(a: Moment, b: Moment): Moment {
  return isKnown(a) && (!isKnown(b) || compareMoments(a, b) <= 0) ? a : b;
}

export function later(a: Moment, b: Moment): Moment {
  return compareMoments(a, b) >= 0 ? a : b;
}

function isKnown(moment: Moment): boolean {
  return moment.time !== null || moment.localTime !== undefined;
}

/** The name of the hourly bucket that an ISO time falls in, such as `2026-03-05T14:00Z`. */
export function hourOf(time: string): string {
  return `${time.slice(0, 13)}:00Z`;
}
