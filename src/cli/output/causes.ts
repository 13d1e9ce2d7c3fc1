import { countText } from '../../print/entry.js';
import { counted, grouped, type Style, visible } from '../../print/text.js';
import { oneLine, withoutPackage } from '../../print/titles.js';
import { lastSeenOf } from '../../record/counts/merged-entry.js';
import { knownStatusOf, paintKnown } from './known.js';
import { type ListedEntry, marksOf, variantsMark } from './listing.js';
import { keyLine } from './narrow.js';
import { ago } from './times.js';
import { clip, widthOf } from './width.js';

/** The entries that have one root cause. */
export interface CauseGroup {
  cause: string;
  entries: ListedEntry[];
}

/** A terminal lists this many keys of a cause, so that one outage leaves room for the other causes. */
const KEYS_ON_SCREEN = 8;

/** For a pipe: each cause on a line, and its keys indented below, with nothing cut. */
export function plainCauses(groups: readonly CauseGroup[], style: Style, now: number): string[] {
  const leading = columnsBeforeKey(groups, String, style, now);
  return groups.flatMap(({ cause, entries }) => [
    style.red(visible(cause)),
    ...entries.map((entry) => [leading.of(entry) + style.cyan(visible(entry.key)), ...marksOf(entry)].join('  ')),
  ]);
}

/** For a terminal: `limit` causes with all their keys, or else as much as fits `rows`. */
export function screenCauses(
  groups: readonly CauseGroup[],
  limit: number | undefined,
  { columns, rows, style }: { columns: number; rows: number; style: Style },
  now: number,
): string[] {
  const leading = columnsBeforeKey(groups, grouped, style, now);
  const room = columns - leading.width;
  const keyRow = (entry: ListedEntry): string => {
    const mark = entry.known ? ` [${clip(visible(knownStatusOf(entry.known)), Math.floor(room / 3))}]` : '';
    const others = entry.variants ? ` ${variantsMark(entry.variants)}` : '';
    const key = style.cyan(keyLine(entry, Math.max(8, room - widthOf(mark + others))));
    return leading.of(entry) + key + paintKnown(entry.known, mark, style) + style.yellow(others);
  };
  const lines = [style.bold(clip(leading.header, columns))];
  let shown = 0;
  for (const { cause, entries } of groups.slice(0, limit)) {
    const listed = limit === undefined && entries.length > KEYS_ON_SCREEN + 1 ? KEYS_ON_SCREEN : entries.length;
    const tally = entries.length > 1 ? ` (${counted(entries.length, 'key')})` : '';
    const block = [
      style.red(clip(oneLine(withoutPackage(cause)), columns - tally.length)) + style.dim(tally),
      ...entries.slice(0, listed).map(keyRow),
      ...(listed < entries.length ? [style.dim(`  … ${grouped(entries.length - listed)} more`)] : []),
    ];
    if (limit === undefined && shown > 0 && lines.length + block.length > rows) break;
    for (const line of block) lines.push(line);
    shown++;
  }
  const keys = groups.reduce((sum, { entries }) => sum + entries.length, 0);
  const footer =
    shown < groups.length
      ? `… ${grouped(groups.length - shown)} more of ${counted(groups.length, 'cause')}; use --limit, a filter or a pipe`
      : `${counted(groups.length, 'cause')}, ${counted(keys, 'key')}`;
  return [...lines, style.dim(clip(footer, columns))];
}

/** Lays out the ID, COUNT and LAST columns, which come before a key. */
function columnsBeforeKey(groups: readonly CauseGroup[], format: (count: number) => string, style: Style, now: number) {
  const countOf = (entry: ListedEntry): string => countText(entry, format);
  const lastOf = (entry: ListedEntry): string => ago(lastSeenOf(entry), now);
  const all = groups.flatMap(({ entries }) => entries);
  const widest = (title: string, cell: (entry: ListedEntry) => string): number =>
    all.reduce((most, entry) => Math.max(most, cell(entry).length), title.length);
  const [count, last] = [widest('COUNT', countOf), widest('LAST', lastOf)];
  const titles = `  ${'ID'.padEnd(12)}  ${'COUNT'.padStart(count)}  ${'LAST'.padStart(last)}  `;
  return {
    header: `${titles}KEY`,
    width: titles.length,
    of: (entry: ListedEntry): string =>
      `  ${style.dim(entry.id)}  ${style.bold(countOf(entry).padStart(count))}  ${lastOf(entry).padStart(last)}  `,
  };
}
