import { type Fact, momentText } from '../../print/incident.js';
import { counted, grouped, type Style, visible } from '../../print/text.js';
import { firstSeenOf, lastSeenOf, type MergedEntry } from '../../record/counts/merged-entry.js';
import { epochOf, type Moment } from '../../record/moment.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { paintKnown, whenFixed } from './known.js';
import { ago, hasRecentHours, sparkline } from './times.js';

const MAX_NAMED_COUNTS = 8;

/** The rows about a key that are printed with its incident. Given `now`, times also say how long ago they were. */
export function factsOf(entry: MergedEntry, known: KnownProblem | undefined, style: Style, now?: number): Fact[] {
  const when = (moment: Moment): string => {
    if (now === undefined || Number.isNaN(epochOf(moment))) return momentText(moment);
    return `${ago(moment, now, 'words')}, ${style.dim(momentText(moment))}`;
  };
  const hasSparkline = now !== undefined && hasRecentHours(entry.hours, now);
  return [
    ['Count', style.bold(`${entry.countIsLowerBound ? 'at least ' : ''}${grouped(entry.count)}`)],
    ['Known', known && style.green(visible(known.url ? `${known.note} (${known.url})` : known.note))],
    fixFact(known, style),
    ['First seen', when(firstSeenOf(entry))],
    ['Last seen', when(lastSeenOf(entry))],
    ['Last 24 h', hasSparkline ? style.yellow(sparkline(entry.hours, now)) : undefined],
    ['By host', countsByName(entry.hosts)],
    ['By version', countsByName(entry.appVersions)],
  ];
}

function fixFact(known: KnownProblem | undefined, style: Style): Fact {
  const when = known && whenFixed(known);
  return ['Fixed', when && paintKnown(known, visible(known.regressed ? `${when}, but it has regressed` : when), style)];
}

function countsByName(counts: Record<string, number>): string {
  const sorted = Object.entries(counts).sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1));
  const rest = sorted.slice(MAX_NAMED_COUNTS);
  const shown = sorted.slice(0, MAX_NAMED_COUNTS).map(([name, count]) => `${visible(name)} (${grouped(count)})`);
  if (rest.length > 0)
    shown.push(`${counted(rest.length, 'other')} (${grouped(rest.reduce((sum, [, count]) => sum + count, 0))})`);
  return shown.join(', ');
}
