import { IBM_CLOCK } from '../time/grammar.js';
import { normalised } from '../time/numerals.js';
import { baseName, linesOf } from './dialect.js';

export interface SummaryRow {
  count: number;
  first: string;
  last: string;
  /** Exception, source and probe, joined by spaces as the summary has them. */
  keyText: string;
  /** The names of the incident files that the row points to. */
  links: string[];
}

export interface Summary {
  rows: SummaryRow[];
  /** The numbers of the lines that were not understood. */
  unknownLines: number[];
}

const ROW = /^(\+?)\s*\d+\s+(\d{1,15})\s+(\S.*)$/s;
const LINK = /^\s+- (.+)/;
const PATH = / (?:[A-Za-z]:[\\/]|\/|\\\\)/;
const JAVA_CLASS = /(?<=^|\s)[A-Za-z_$][\w$]+(?:\.[A-Za-z_$][\w$]*)+(?=\s)/;

/** Parses the summary of Liberty and WebSphere 7 to 9: one table, which the server rewrites whole. */
export function parseSummary(text: string): Summary {
  const summary: Summary = { rows: [], unknownLines: [] };
  eachLine(text, 2, summary, (line, row) => {
    const link = LINK.exec(line)?.[1];
    if (row) summary.rows.push(row);
    else if (link) summary.rows.at(-1)?.links.push(baseName(link.trim()));
  });
  return summary;
}

/**
 * WebSphere 6 appends table after table. The last table and the `+` rows after it have the totals, so counts are never
 * added. It records no first occurrence, so a key's time in its earliest row is used instead.
 */
export function parseSummary6(text: string): Summary {
  const summary: Summary = { rows: [], unknownLines: [] };
  const firstTimes = new Map<string, string>();
  let state = new Map<string, SummaryRow>();
  let table = new Map<string, SummaryRow>();
  eachLine(text, 1, summary, (line, row) => {
    if (row) {
      if (!firstTimes.has(row.keyText)) firstTimes.set(row.keyText, row.last);
      row.first = firstTimes.get(row.keyText) as string;
      // A table that is cut short still updates the one before it.
      state.set(row.keyText, row);
      if (!line.startsWith('+')) table.set(row.keyText, row);
    } else if (line.startsWith('------+') && table.size > 0) [state, table] = [table, new Map()];
  });
  return { ...summary, rows: [...state.values()] };
}

function eachLine(
  text: string,
  dates: number,
  summary: Summary,
  take: (line: string, row: SummaryRow | undefined) => void,
): void {
  const lines = linesOf(text.replaceAll('\0', ''));
  // A last line without its line break was still being written, unless it is a closing rule or a whole `+` row.
  if (!/^-{6}\+|^\+.*[A-Za-z]\S* \S+\.\S+ \S+$/.test(lines.at(-1)?.slice(0, 1000) ?? '')) lines.pop();
  lines.forEach((line, index) => {
    const row = parseRow(line, dates);
    if (row || /^(?:\s*$|\s*Index\s+Count|-{6}\+|\s+- )/.test(line)) take(line, row);
    else summary.unknownLines.push(index + 1);
  });
}

/** Columns have only minimum widths, so a row is split by what its cells look like, and not by position. */
function parseRow(line: string, dates: number): SummaryRow | undefined {
  const [, , count, cells] = ROW.exec(line.slice(0, 4000)) ?? [];
  if (cells === undefined) return undefined;
  const text = `${normalised(cells)} `;
  const keyStart = endOfDates(text, dates) ?? JAVA_CLASS.exec(text)?.index;
  if (!keyStart) return undefined;
  const words = text.slice(0, keyStart).trim().split(/\s+/);
  const first = words.slice(0, words.length / dates).join(' ');
  const last = dates === 1 ? first : words.slice(words.length / 2).join(' ');
  const rest = text.slice(keyStart).trim();
  const path = pathIn(rest);
  const keyText = rest.slice(0, path).trim();
  return keyText === ''
    ? undefined
    : { count: Number(count), first, last, keyText, links: path === undefined ? [] : [baseName(rest.slice(path))] };
}

/** After the last clock come the zone and, in some locales, the date or a suffix. The key starts with a letter. */
function endOfDates(text: string, dates: number): number | undefined {
  const clock = [...text.matchAll(new RegExp(IBM_CLOCK, 'g'))][dates - 1];
  if (!clock) return undefined;
  const end = clock.index + clock[0].length;
  const trailer = /^(?:\S+|\s+\S+)(?:\s+[^A-Za-z_$\s]\S*)*\s+/.exec(text.slice(end));
  return trailer ? end + trailer[0].length : undefined;
}

/** WebSphere puts the incident's path on the row itself, after at least an exception, a source and a probe. */
function pathIn(text: string): number | undefined {
  const from = /^\S+ +\S+ +\S+/.exec(text)?.[0].length ?? text.length;
  const at = text.slice(from).search(PATH);
  return at >= 0 && /\.(?:txt|log)$/.test(text) ? from + at : undefined;
}
