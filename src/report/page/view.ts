import { placeOf } from '../../print/entry.js';
import { firstSeenOf, lastSeenOf } from '../../record/counts/merged-entry.js';
import { groupBy, type NonEmpty } from '../../record/group.js';
import { compareMoments, compareText } from '../../record/moment.js';
import type { ReportKey } from '../data.js';

interface Sort {
  label: string;
  compare(a: ReportKey, b: ReportKey): number;
}

const isRegressed = ({ known }: ReportKey): boolean => known?.standing === 'regressed';

export const SORTS = {
  count: { label: 'Most frequent', compare: (a, b) => b.count - a.count },
  last: { label: 'Last seen', compare: (a, b) => compareMoments(lastSeenOf(b), lastSeenOf(a)) },
  first: { label: 'Newest kind', compare: (a, b) => compareMoments(firstSeenOf(b), firstSeenOf(a)) },
  source: { label: 'Source', compare: (a, b) => compareText(a.sourceId.toLowerCase(), b.sourceId.toLowerCase()) },
} satisfies Record<string, Sort>;

export const SUBSETS = {
  all: { label: 'All', has: () => true },
  unknown: { label: 'Unknown', has: (key) => !key.known || isRegressed(key) },
  regressed: { label: 'Regressed', has: isRegressed },
  known: { label: 'Known', has: (key) => key.known !== undefined && !isRegressed(key) },
} satisfies Record<string, { label: string; has(key: ReportKey): boolean }>;

/** What the reader has chosen to see. */
export interface View {
  search: string;
  by: 'key' | 'cause';
  sort: keyof typeof SORTS;
  subset: keyof typeof SUBSETS;
}

/** The keys that the view shows, sorted. A key must contain every word of the search. */
export function keysIn(keys: readonly ReportKey[], { search, sort, subset }: View): ReportKey[] {
  const words = normalized(search).split(/\s+/).filter(Boolean);
  return keys
    .filter((key) => SUBSETS[subset].has(key) && words.every((word) => searchedText(key).includes(word)))
    .sort((a, b) => SORTS[sort].compare(a, b) || b.count - a.count);
}

export function causesIn(keys: readonly ReportKey[]): NonEmpty<ReportKey>[] {
  return groupBy(keys, ({ cause }) => String(cause));
}

const searched = new WeakMap<ReportKey, string>();

function searchedText(key: ReportKey): string {
  const { id, exception, known, hosts, appVersions, incidents } = key;
  const text =
    searched.get(key) ??
    normalized(
      [
        [id, `${placeOf(key)}:${exception}`, key.message, key.rootCause, known?.note],
        Object.keys({ ...hosts, ...appVersions }),
        ...incidents.map(({ message, rootCause, variant, traceId }) => [message, rootCause, variant, traceId]),
      ]
        .flat()
        .join('\n'),
    );
  searched.set(key, text);
  return text;
}

function normalized(text: string): string {
  return text.normalize().toLowerCase();
}
