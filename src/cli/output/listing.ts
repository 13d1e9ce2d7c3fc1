import { countText, placeOf } from '../../print/entry.js';
import { describe } from '../../print/report.js';
import { type Style, visible } from '../../print/text.js';
import { firstSeenOf, lastSeenOf, type MergedEntry } from '../../record/counts/merged-entry.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { knownStatusOf } from './known.js';
import { ago } from './times.js';
import { padEnd, widthOf } from './width.js';

/** An entry as the commands list it. */
export interface ListedEntry extends MergedEntry {
  known?: KnownProblem;
}

/** Columns are padded to this width at most, so that one very long cell does not widen every row. */
const MAX_PADDED_WIDTH = 60;

/** The summary for a pipe: one line for each key, with nothing cut and no separators in the numbers. */
export function plainListing(entries: readonly ListedEntry[], style: Style, now: number): string[] {
  const header = ['ID', 'COUNT', 'FIRST', 'LAST', 'EXCEPTION', 'SOURCE:PROBE', 'MESSAGE'];
  const rows = entries.map((entry) => [
    entry.id,
    countText(entry, String),
    ago(firstSeenOf(entry), now),
    ago(lastSeenOf(entry), now),
    visible(entry.exception),
    visible(placeOf(entry)),
    messageOf(entry),
  ]);
  const widths = header.slice(0, -1).map((title, column) => {
    return Math.min(
      MAX_PADDED_WIDTH,
      rows.reduce((most, row) => Math.max(most, widthOf(row[column] as string)), title.length),
    );
  });
  const line = (cells: string[], paints: (((text: string) => string) | undefined)[] = []): string => {
    const padded = cells.map((cell, column) => {
      const width = widths[column] ?? 0;
      const text = column >= 1 && column <= 3 ? cell.padStart(width) : padEnd(cell, width);
      return paints[column]?.(text) ?? text;
    });
    return padded.join('  ').trimEnd();
  };
  const paints = [style.dim, style.bold, undefined, undefined, style.red, style.cyan];
  return [style.bold(line(header)), ...rows.map((row) => line(row, paints))];
}

export function messageOf(entry: Pick<ListedEntry, 'message' | 'rootCause' | 'known' | 'variants'>): string {
  return [...marksOf(entry), visible(describe(entry))].join(' ');
}

export function marksOf({ known, variants }: Pick<ListedEntry, 'known' | 'variants'>): string[] {
  return [
    ...(known ? [visible(`[${knownStatusOf(known)}: ${known.note}]`)] : []),
    ...(variants ? [variantsMark(variants)] : []),
  ];
}

/** Says that a key has several variants, since its entry shows only the newest one's message. */
export function variantsMark(variants: number): string {
  return `[${variants} variants]`;
}
