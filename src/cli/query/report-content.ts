import { resolve, sep } from 'node:path';
import { counted, grouped } from '../../print/text.js';
import type { IncidentRecord } from '../../record/incident.js';
import { compareText } from '../../record/moment.js';
import type { ReportData, ReportKey, ReportMark } from '../../report/data.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { whenFixed } from '../output/known.js';
import type { ListedEntry } from '../output/listing.js';
import type { Terminal } from '../output/terminal.js';
import { byCauseIn } from './by-cause.js';
import type { Handover } from './handover.js';
import { type KeyIncidents, reportIncidents } from './report-incidents.js';
import type { Selection } from './selection.js';
import type { Stores } from './stores.js';

/** A report with more keys would take a browser over two seconds to open. */
const MAX_KEYS = 20_000;

/** The report's heading has room for this many names of applications or stores. */
const MAX_NAMES = 3;

/** Makes the report's redacted data from stores that have been read. */
export function reportContent(
  selection: Selection,
  stores: Stores,
  handover: Handover,
  terminal: Terminal,
): Omit<ReportData, 'made' | 'version'> {
  const all = selection
    .entries()
    .sort((a, b) => priorityOf(b) - priorityOf(a) || b.count - a.count || compareText(a.key, b.key));
  const entries = all.slice(0, MAX_KEYS);
  const groups = byCauseIn(selection)(entries);
  const causes = new Map(groups.flatMap((group, cause) => group.entries.map(({ id }) => [id, cause])));
  const keys = reportIncidents(entries, selection, handover, terminal).map((one) =>
    keyOf({ ...one, entry: handover.entry(one.entry) }, causes.get(one.entry.id) ?? -1),
  );
  const apps = keys.flatMap(({ incidents }) =>
    incidents.flatMap(({ process }: IncidentRecord) => process?.app?.name ?? []),
  );
  const names = [...new Set(apps.length > 0 ? apps : stores.readers.map(({ path }) => nameOfStore(path)))];
  return {
    subject: names.slice(0, MAX_NAMES).join(', ') + (names.length > MAX_NAMES ? ' and others' : ''),
    filters: selection.filter.asFlags().map((flag) => handover.text(flag)),
    omissions: omissionsOf(keys, all.length, selection.contents.isComplete),
    keys,
  };
}

/** Most stores are called `ffdc` or `logs/ffdc`, so a store is named after the folder above those. */
function nameOfStore(path: string): string {
  return (
    resolve(path)
      .split(sep)
      .findLast((name) => !/^(?:ffdc|logs|)$/.test(name)) ?? 'ffdc'
  );
}

/** Ranks keys for a report that cannot hold them all: regressions come first and known problems last. */
function priorityOf({ known }: ListedEntry): number {
  return known ? (known.regressed ? 1 : -1) : 0;
}

function keyOf({ entry, incidents, leftOut }: KeyIncidents, cause: number): ReportKey {
  const { key: _, ...described } = entry;
  return {
    ...described,
    cause,
    known: entry.known && markOf(entry.known),
    incidents,
    leftOut: leftOut || undefined,
  };
}

function markOf(known: KnownProblem): ReportMark {
  const fixed = whenFixed(known);
  const standing = known.regressed ? 'regressed' : fixed ? 'fixed' : 'known';
  return { standing, note: known.note, url: known.url, fixed };
}

function omissionsOf(keys: readonly ReportKey[], allKeys: number, isComplete: boolean): string[] {
  const withoutIncidents = keys.filter((key) => key.leftOut && key.incidents.length === 0).length;
  const repeats = keys.reduce((sum, { leftOut = 0, incidents }) => sum + (incidents.length > 0 ? leftOut : 0), 0);
  const lost = [
    allKeys > keys.length && `${grouped(allKeys - keys.length)} of ${counted(allKeys, 'key')}`,
    withoutIncidents > 0 && `the incidents of ${counted(withoutIncidents, 'key')}`,
  ].filter(Boolean);
  const advice = 'Known and rare keys go first; a filter such as --since or --source makes room for them.';
  return [
    !isComplete && 'A store could not be read, so the counts may be too low.',
    lost.length > 0 && `Left out, to keep the report small: ${lost.join(', and ')}. ${advice}`,
    repeats > 0 && `Of keys with many incidents, the report leaves out ${grouped(repeats)}. "ffdc export" keeps all.`,
  ].filter((sentence) => sentence !== false);
}
