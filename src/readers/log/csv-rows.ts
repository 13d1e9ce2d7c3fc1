import { createRequire } from 'node:module';
import type * as CsvParse from 'csv-parse/sync';
import type { Findings } from './findings.js';
import { HINT } from './json-finder.js';
import { rowAsEntry } from './plain-json.js';

/** A title or a `sep=` line may come before the header. */
const HEADER_LINES = 4;
const HEADER = /^"?(?![\d[\s])[^"{}:=,;\t]{1,80}"?(?:([,;\t])"?(?![\d[\s])[^":=,;\t]{1,80}"?)*[,;\t]?$/;
const USUAL_COLUMN =
  /(?:^|[,;\t])"?[\w@.]*(?:message|msg|content|raw|log\w*|line|text\w*|body|time\w*|date)"?(?:$|[,;\t])/i;

/** How a record begins in a cell, alone or in a string of JSON; and how one begins that is no CSV's. */
const QUOTED_RECORDS = ['""ffdc"":', '""ffdc\\"":'].map((text) => Buffer.from(text));
const BARE_RECORDS = ['{"ffdc":', '{\\"ffdc\\":'].map((text) => Buffer.from(text));
const MIN_RECORD = 150;

const BATCH_BYTES = 256 * 1024;

/** A quote that has not closed after this much is a stray one. */
const MAX_ROW_BYTES = 80 * 1024 * 1024;

const QUOTE = 0x22;
const NEWLINE = Buffer.from('\n');

/** Reads a log as CSV from the line that shows it to be that: a header, or a record with its quotes doubled. */
export class CsvRows {
  readonly #findings: Findings;
  readonly #onRow: (entry: Record<string, unknown>, line: number) => void;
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
    if (this.#delimiter === undefined && !this.#begins(line, number)) return false;
    if (BARE_RECORDS.some((start) => line.includes(start))) {
      if (this.#isInQuotes) this.end();
      return false;
    }
    if (!this.#isInQuotes) {
      if (line[0] === 0x7b) return false;
      // A line of words and commas may have been taken for a header.
      const isOneColumn = this.#names?.length === 1;
      if (!isOneColumn && line[0] !== QUOTE && !line.includes(this.#delimiter as string)) return false;
      if (this.#bytes > BATCH_BYTES) this.flush();
      this.#rows.push({ line: number, parts: [] });
    }
    this.#rows.at(-1)?.parts.push(Buffer.from(line), NEWLINE);
    this.#bytes += line.length;
    this.#followQuotes(line);
    if (this.#bytes > MAX_ROW_BYTES) this.end();
    return true;
  }

  flush(): void {
    const rows = this.#rows.splice(0, this.#rows.length - Number(this.#isInQuotes));
    if (rows.length === 0) return;
    this.#bytes = 0;
    const texts = rows.map(({ parts }) => this.#findings.decode(Buffer.concat(parts)));
    const all = this.#parse(texts.join(''));
    for (const [index, { line }] of rows.entries()) {
      const [cells] = all.length === rows.length ? [all[index]] : this.#parse(texts[index] as string);
      if (cells) this.#onRow(rowAsEntry(cells, this.#names), line);
      else this.#findings.damage(line, 'damaged row (not valid CSV, or cut short)', 'Export the log again.');
    }
  }

  end(): void {
    this.#isInQuotes = false;
    this.flush();
  }

  #begins(line: Buffer, number: number): boolean {
    if (number <= HEADER_LINES && line.length < 20_000 && line[0] !== 0x7b) {
      const text = this.#findings.decode(line);
      const header = USUAL_COLUMN.test(text) ? HEADER.exec(text) : null;
      if (header) {
        this.#delimiter = header[1] ?? ',';
        this.#names = this.#parse(text)[0];
        return false;
      }
    }
    const { ours, liberty } = this.#findings;
    if (line.length < MIN_RECORD || line[0] === 0x7b || ours + liberty > 0 || !line.includes(HINT)) return false;
    const record = Math.max(...QUOTED_RECORDS.map((start) => line.indexOf(start)));
    if (record >= 0)
      this.#delimiter = /([,;\t|])"(?:[^"]|"")*$/.exec(line.toString('latin1', 0, Math.min(record, 2000)))?.[1] ?? ',';
    return record >= 0;
  }

  /** A quote opens a cell only at its start, or right after the quote that seemed to close it. */
  #followQuotes(line: Buffer): void {
    const delimiter = this.#delimiter?.charCodeAt(0);
    let closed = -2;
    for (let at = 0; at < line.length; at++) {
      if (line[at] !== QUOTE) continue;
      if (this.#isInQuotes) closed = at;
      this.#isInQuotes = !this.#isInQuotes && (at === 0 || at === closed + 1 || line[at - 1] === delimiter);
    }
  }

  #parse(text: string): string[][] {
    const { parse }: typeof CsvParse = createRequire(import.meta.url)('csv-parse/sync');
    try {
      return parse(text, {
        delimiter: this.#delimiter,
        record_delimiter: '\n',
        relax_quotes: true,
        relax_column_count: true,
      });
    } catch {
      return [];
    }
  }
}
