import { createRequire } from 'node:module';
import type * as CsvParse from 'csv-parse/sync';
import { isNamedText } from './entry-fields.js';
import type { Findings } from './findings.js';
import { FFDC_BYTES } from './json-finder.js';
import { rowAsEntry } from './plain-json.js';

/** A title or a `sep=` line may come before the header. */
const HEADER_LINES = 4;
const HEADER = /^"?(?![\d[\s])[^"{}:=,;\t]{1,80}"?(?:([,;\t])"?(?![\d[\s])[^":=,;\t]{1,80}"?)*[,;\t]?$/;
const USUAL_COLUMN =
  /(?:^|[,;\t])"?[\w@.]*(?:message|msg|content|raw|log\w*|line|text\w*|body|time\w*|date)"?(?:$|[,;\t])/i;

/** How a record starts in a CSV cell, directly or in a JSON string; and how it starts outside CSV. */
const QUOTED_RECORDS = ['""ffdc"":', '""ffdc\\"":'].map((text) => Buffer.from(text));
const BARE_RECORDS = ['{"ffdc":', '{\\"ffdc\\":'].map((text) => Buffer.from(text));
const MIN_RECORD_BYTES = 150;

const BATCH_BYTES = 256 * 1024;

/** A quote that is still open after this many bytes is taken to be a mistake. */
const MAX_ROW_BYTES = 80 * 1024 * 1024;

/** The delimiter of a table with one column, in which a comma is only text. */
const NO_DELIMITER = '\0';

const QUOTE = 0x22;
const NEWLINE = Buffer.from('\n');

interface Header {
  names: string[];
  delimiter: string;
}

/** Reads CSV rows in a log. A table starts at a header that the next row fits, or at a record with doubled quotes. */
export class CsvRows {
  readonly #findings: Findings;
  readonly #onRow: (entry: Record<string, unknown>, line: number) => void;
  /** A line that looks like a header, until a row shows whether it is one. */
  #header: Header | undefined;
  #delimiter: string | undefined;
  #names: string[] | undefined;
  #rows: { line: number; parts: Buffer[] }[] = [];
  #bytes = 0;
  #isInQuotes = false;

  constructor(findings: Findings, onRow: (entry: Record<string, unknown>, line: number) => void) {
    this.#findings = findings;
    this.#onRow = onRow;
  }

  /** Returns whether the line is part of a table. */
  take(line: Buffer, number: number): boolean {
    if (this.#delimiter === undefined && !this.#startsTable(line, number)) return false;
    if (BARE_RECORDS.some((start) => line.includes(start))) {
      if (this.#isInQuotes) this.end();
      return false;
    }
    if (!this.#isInQuotes) {
      if (line[0] === 0x7b) return false;
      // Other output may stand between the rows.
      if (this.#delimiter !== NO_DELIMITER && line[0] !== QUOTE && !line.includes(this.#delimiter as string))
        return false;
      if (this.#bytes > BATCH_BYTES) this.flush();
      this.#rows.push({ line: number, parts: [] });
    }
    this.#rows.at(-1)?.parts.push(Buffer.from(line), NEWLINE);
    this.#bytes += line.length;
    this.#trackQuotes(line);
    if (this.#bytes > MAX_ROW_BYTES) this.end();
    return true;
  }

  flush(): void {
    const rows = this.#rows.splice(0, this.#rows.length - Number(this.#isInQuotes));
    if (rows.length === 0) return;
    this.#bytes = 0;
    const texts = rows.map(({ parts }) => this.#findings.decode(Buffer.concat(parts)));
    const delimiter = this.#delimiter as string;
    const all = parseCsv(texts.join(''), delimiter);
    for (const [index, { line }] of rows.entries()) {
      const [cells] = all.length === rows.length ? [all[index]] : parseCsv(texts[index] as string, delimiter);
      if (cells) this.#onRow(delimiter === NO_DELIMITER ? { message: cells[0] } : rowAsEntry(cells, this.#names), line);
      else this.#findings.damage(line, 'damaged row (not valid CSV, or cut short)', 'Export the log again.');
    }
  }

  end(): void {
    this.#isInQuotes = false;
    this.flush();
  }

  #startsTable(line: Buffer, number: number): boolean {
    const header = this.#header;
    // Empty lines and lines of JSON are not rows, so they do not confirm or rule out the header.
    if (header && line.length > 0 && line[0] !== 0x7b) {
      const fits = fitsHeader(line.toString('latin1'), header);
      if (fits !== undefined) this.#header = undefined;
      if (fits) {
        this.#names = header.names;
        this.#delimiter = header.names.length === 1 ? NO_DELIMITER : header.delimiter;
        return true;
      }
    }
    if (number <= HEADER_LINES && line.length < 20_000 && line[0] !== 0x7b)
      this.#header = headerIn(this.#findings.decode(line)) ?? this.#header;
    if (line.length < MIN_RECORD_BYTES || line[0] === 0x7b || this.#findings.hasRecords) return false;
    if (!line.includes(FFDC_BYTES)) return false;
    const record = Math.max(...QUOTED_RECORDS.map((start) => line.indexOf(start)));
    if (record >= 0)
      this.#delimiter = /([,;\t|])"(?:[^"]|"")*$/.exec(line.toString('latin1', 0, Math.min(record, 2000)))?.[1] ?? ',';
    return record >= 0;
  }

  /** A quote opens a cell only at its start, or right after the quote that seemed to close it. */
  #trackQuotes(line: Buffer): void {
    const delimiter = this.#delimiter?.charCodeAt(0);
    let closed = -2;
    for (let at = 0; at < line.length; at++) {
      if (line[at] !== QUOTE) continue;
      if (this.#isInQuotes) closed = at;
      this.#isInQuotes = !this.#isInQuotes && (at === 0 || at === closed + 1 || line[at - 1] === delimiter);
    }
  }
}

function headerIn(line: string): Header | undefined {
  const match = USUAL_COLUMN.test(line) ? HEADER.exec(line) : null;
  const delimiter = match?.[1] ?? ',';
  const [names] = match ? parseCsv(line, delimiter) : [];
  return names && { names, delimiter };
}

/**
 * Whether the line starts a row of the header's table: it has a quoted cell, or as many cells as there are names.
 * Undefined if it proves nothing: most lines fit one column, so that column must also be named like a log's text.
 */
function fitsHeader(line: string, { names, delimiter }: Header): boolean | undefined {
  const cells = line.split(delimiter);
  if (names.length === 1 ? line[0] === '"' : cells.some((cell) => cell[0] === '"')) return true;
  if (names.length === 1) return cells.length === 1 && (isNamedText({ name: names[0] as string }) || undefined);
  // Some exports end each row with a delimiter, or only the header.
  const lengthOf = (row: string[]): number => row.length - Number(row.at(-1) === '');
  return cells.length === names.length || lengthOf(cells) === lengthOf(names);
}

/** Returns no rows if the text is not valid CSV. */
function parseCsv(text: string, delimiter: string): string[][] {
  const { parse }: typeof CsvParse = createRequire(import.meta.url)('csv-parse/sync');
  try {
    return parse(text, { delimiter, record_delimiter: '\n', relax_quotes: true, relax_column_count: true });
  } catch {
    return [];
  }
}
