import Table from 'cli-table3';
import { countText, placeOf, shortPlaceOf } from '../../print/entry.js';
import { type Style, visible } from '../../print/text.js';
import { withoutPackage } from '../../print/titles.js';
import { firstSeenOf, lastSeenOf } from '../../record/counts/merged-entry.js';
import { epochOf } from '../../record/moment.js';
import type { ListedEntry } from './listing.js';
import { messageLine } from './narrow.js';
import { ago, hasRecentHours, SPARKLINE_WIDTH, sparkline } from './times.js';
import { clip, widthOf } from './width.js';

interface Column {
  title: string;
  cells: string[];
  width: number;
  align?: 'right';
  /** Cuts long cells at the start, for names that differ at their ends. */
  cut?: 'start';
  paint?: (text: string) => string;
}

const GAP = 2;

/** cli-table3's time grows with the square of its rows, so it gets a few at a time. */
const ROWS_AT_ONCE = 20;

const NO_BORDERS = Object.fromEntries(
  'top top-mid top-left top-right bottom bottom-mid bottom-left bottom-right left left-mid mid mid-mid right right-mid'
    .split(' ')
    .map((name) => [name, '']),
);

/** The summary for a terminal. Each key has two lines, so that its message gets the whole width. */
export function terminalTable(entries: readonly ListedEntry[], width: number, style: Style, now: number): string[] {
  const columns = layOut(entries, width, style, now);
  const row = (cellOf: (column: Column) => string): string[] => columns.map(cellOf);
  const rows = entries.map((_, index) =>
    row(({ cells, width, cut, paint = String }) => paint(clip(cells[index] as string, width, cut))),
  );
  const lines = draw([row(({ title, width }) => style.bold(clip(title, width))), ...rows], columns);
  return lines.flatMap((line, index) => {
    const entry = entries[index - 1];
    return entry ? [line, `  ${messageLine(entry, width - 2, style)}`.trimEnd()] : [line];
  });
}

function layOut(entries: readonly ListedEntry[], width: number, style: Style, now: number): Column[] {
  const column = (title: string, cell: (entry: ListedEntry) => string, more?: Partial<Column>): Column => {
    const cells = entries.map(cell);
    return { title, cells, width: cells.reduce((most, text) => Math.max(most, widthOf(text)), title.length), ...more };
  };
  const id = column('ID', (entry) => (width < 76 ? entry.id.slice(0, 8) : entry.id), { paint: style.dim });
  const count = column('COUNT', (entry) => countText(entry), {
    align: 'right',
    paint: style.bold,
  });
  const first = column('FIRST', (entry) => ago(firstSeenOf(entry), now), { align: 'right' });
  const last = column('LAST', (entry) => ago(lastSeenOf(entry), now), { align: 'right' });
  const hasTimes = width >= 56 && entries.some((entry) => !Number.isNaN(epochOf(lastSeenOf(entry))));
  const fixed = hasTimes ? [id, count, first, last] : [id, count];
  const room = (): number => fixed.reduce((left, one) => left - one.width - GAP, width - GAP);

  let exception = column('EXCEPTION', (entry) => visible(entry.exception), { paint: style.red });
  let source = column('SOURCE:PROBE', (entry) => visible(placeOf(entry)), {
    cut: 'start',
    paint: style.cyan,
  });
  const wanted = Math.min(exception.width + source.width, 48);
  if (room() - SPARKLINE_WIDTH - GAP >= wanted && entries.some(({ hours }) => hasRecentHours(hours, now))) {
    fixed.push(column('LAST 24 HOURS', ({ hours }) => sparkline(hours, now), { paint: style.yellow }));
  }
  if (exception.width + source.width > room()) {
    exception = { ...exception, ...column(exception.title, (entry) => visible(withoutPackage(entry.exception))) };
    source = {
      ...source,
      ...column(source.title, (entry) => visible(shortPlaceOf(entry))),
    };
  }
  exception.width = Math.max(3, Math.min(exception.width, Math.max(Math.floor(room() * 0.45), room() - source.width)));
  source.width = Math.max(3, Math.min(source.width, room() - exception.width));
  return [...fixed, exception, source];
}

function draw(rows: string[][], columns: readonly Column[]): string[] {
  const lines: string[] = [];
  for (let from = 0; from < rows.length; from += ROWS_AT_ONCE) {
    const table = new Table({
      chars: { ...NO_BORDERS, middle: ' '.repeat(GAP) },
      style: { 'padding-left': 0, 'padding-right': 0, head: [], border: [] },
      colWidths: columns.map(({ width }) => width),
      colAligns: columns.map(({ align }) => align ?? 'left'),
    });
    table.push(...rows.slice(from, from + ROWS_AT_ONCE));
    lines.push(
      ...table
        .toString()
        .split('\n')
        .map((line) => line.trimEnd()),
    );
  }
  return lines;
}
