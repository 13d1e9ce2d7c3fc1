import type { Merge } from '../../record/merge.js';
import { lastSeenOf, type MergedEntry } from '../../record/merged-entry.js';
import type { KnownProblem, KnownRecord } from '../../similarity/known-file.js';
import { markOf } from '../../similarity/known-problems.js';
import { isRegression, type Sighting } from '../../similarity/regression.js';
import type { Terminal } from '../output/terminal.js';

/** Repeats leave no incident, so whether a fixed problem is back is read from its key's counts. */
export function markOfEntry(record: KnownRecord, entry: MergedEntry, merge: Merge, terminal: Terminal): KnownProblem {
  const sightings = (record.fixed ?? record.fixedIn) === undefined ? [] : sightingsOf(entry, merge);
  const mark = markOf(record, sightings);
  if (!mark.regressed && sightings.some((sighting) => isRegression(record, sighting) === undefined))
    terminal.warn(`${entry.key} is marked as fixed, but its times are unknown, so a regression would not show.`);
  return mark;
}

/** The last occurrence in each version, and the last in none. */
function sightingsOf({ id, count, appVersions }: MergedEntry, merge: Merge): Sighting[] {
  const versioned = Object.values(appVersions).reduce((sum, one) => sum + one, 0);
  return [...Object.keys(appVersions), ...(versioned < count ? [undefined] : [])].flatMap((version) => {
    const part = merge.entry(id, ({ appVersion }) => appVersion === version);
    return part ? [{ ...lastSeenOf(part), version }] : [];
  });
}
