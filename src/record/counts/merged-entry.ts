import type { Key } from '../key.js';
import type { Moment } from '../moment.js';
import type { Hours } from './counts.js';

/** One key across every writer of the stores that were read. */
export interface MergedEntry extends Key {
  message: string;
  rootCause?: string;
  count: number;
  /** Set if no count includes one of the incidents, so that its repeats are unknown. */
  countIsLowerBound?: true;
  firstSeen: string | null;
  lastSeen: string | null;
  /** Wall-clock times, for when `firstSeen` and `lastSeen` are null. */
  firstSeenLocal?: string;
  lastSeenLocal?: string;
  incidents: string[];
  /** How many variants have an incident stored, if more than one. */
  variants?: number;
  hours: Hours;
  /** The count by host and by application version, where they are known. */
  hosts: Record<string, number>;
  appVersions: Record<string, number>;
}

export function firstSeenOf(entry: Pick<MergedEntry, 'firstSeen' | 'firstSeenLocal'>): Moment {
  return { time: entry.firstSeen, localTime: entry.firstSeenLocal };
}

export function lastSeenOf(entry: Pick<MergedEntry, 'lastSeen' | 'lastSeenLocal'>): Moment {
  return { time: entry.lastSeen, localTime: entry.lastSeenLocal };
}
