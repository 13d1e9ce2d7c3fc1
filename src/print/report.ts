import type { MergedEntry } from '../record/counts/merged-entry.js';
import { counted, visible } from './text.js';

type Reported = Pick<MergedEntry, 'id' | 'key' | 'message' | 'rootCause' | 'count' | 'firstSeen' | 'lastSeen'> & {
  readonly incidents: readonly string[];
};

/** The summary report for people, in `summary.txt` and on a text stream: most frequent first, and nothing cut. */
export function printReport(entries: readonly Reported[], time: string): string {
  return [...reportPieces(entries, time)].join('');
}

/** The report's heading and then each entry, so that a large one can be made a little at a time. */
export function* reportPieces(entries: readonly Reported[], time: string): Iterable<string> {
  const sorted = [...entries].sort((a, b) => b.count - a.count);
  const total = sorted.reduce((sum, { count }) => sum + count, 0);
  const width = Math.max('Count'.length, String(sorted[0]?.count).length);
  const under = ' '.repeat(width + 2);
  yield `FFDC summary at ${seconds(time)}: ${counted(sorted.length, 'key')}, ${counted(total, 'occurrence')}\n\n`;
  yield `${'Count'.padStart(width)}  ${'Id'.padEnd(12)}  ${'First seen'.padEnd(20)}  ${'Last seen'.padEnd(20)}  Key\n`;
  for (const entry of sorted) {
    const { count, id, firstSeen, lastSeen, key, incidents } = entry;
    yield `${String(count).padStart(width)}  ${id}  ${seconds(firstSeen)}  ${seconds(lastSeen)}  ${visible(key)}\n`;
    for (const detail of [describe(entry), incidents.at(-1)]) if (detail) yield `${under}${visible(detail)}\n`;
  }
}

/** The message, and the root cause where that adds something. Pass it through `visible` before printing. */
export function describe({ message, rootCause }: { message: string; rootCause?: string }): string {
  if (!rootCause || message.includes(rootCause)) return message;
  return rootCause.endsWith(`: ${message}`) ? rootCause : `${message} ← ${rootCause}`;
}

function seconds(time: string | null): string {
  return time === null ? 'unknown'.padEnd(20) : `${time.slice(0, 19)}Z`;
}
