import { isObject } from '../../record/checks/schema.js';
import { mayHoldFrames, opensError, TraceLineFilter } from '../traces/trace-line-filter.js';
import { type CutRecord, CutRecordJoiner, isLastPiece } from './cut-record-joiner.js';
import type { Findings } from './findings.js';
import { type DocumentListener, JsonDocument } from './json-document.js';
import { JsonEntryReader } from './json-entry-reader.js';
import { FFDC_BYTES, findJson, NON_JSON_RECORD, NOT_JSON, quotedIn, RECORD } from './json-finder.js';
import { parseJson } from './json-text.js';
import type { LineSource, LogMessage } from './line-source.js';
import { criMessage, MarkedLineJoiner } from './marked-line-joiner.js';
import { OldestFirst } from './oldest-first.js';

/** The end of a JSON string whose text ends in a line break, and so is not the first piece of a split line. */
const COMPLETE_LINE_END = Buffer.from('\\n","');

const QUOTED_UID = Buffer.from('\\"uid\\":');

const MAX_LAYERS = 6;

/** This many JSON lines are always decoded, to find out whether the log splits long lines. */
const FIRST_LINES = 10;

const DOCUMENT_START = /^\s*(?!\{"ffdc":)(?:[[{]\s*)+(?:"|$)/;
const LIST_SECOND_BYTES = Buffer.from('[{" ');
const JOURNAL_BLOB = /\[[\d.]+[KM]B? blob data\]$/;

/** Searches a log's lines. Lines wrapped in those, as in a container's log or an export, go to an inner layer. */
export class LogLayer {
  readonly entries: JsonEntryReader;
  /** The number of the last line that was given to `pushPart`. */
  partsLine = 0;

  readonly #findings: Findings;
  readonly #depth: number;
  readonly #cutRecords: CutRecordJoiner;
  readonly #markedLines: MarkedLineJoiner;
  readonly #order: OldestFirst;
  readonly #traceFilter = new TraceLineFilter((line, origin) => this.#search(line, origin));
  #inner: LogLayer | undefined;
  #document: JsonDocument | undefined;
  #count = 0;
  #mayHaveRecord = true;
  #hasNoFrames = false;
  /** True inside a printed error's message or properties, where a bracket does not start a JSON document. */
  #isInError = false;

  constructor(findings: Findings, depth = 0) {
    this.#findings = findings;
    this.#depth = depth;
    this.#markedLines = new MarkedLineJoiner((line, origin) => this.#pushToInnerLayer(line, origin), findings.tooLong);
    this.#order = new OldestFirst((message: LogMessage) => this.#markedLines.push(message));
    this.entries = new JsonEntryReader(findings, (message) => this.#order.push(message));
    this.#cutRecords = new CutRecordJoiner(
      (record, origin) => this.#search(record, origin),
      (cut) => this.#warnCutShort(cut),
    );
  }

  get isInDocument(): boolean {
    return this.#document?.isOpen === true;
  }

  /** Checks the next lines for records and frames in one pass, to save checking each. Undefined if they are unknown. */
  prescan(lines: Buffer | undefined): void {
    this.#mayHaveRecord = lines?.includes(FFDC_BYTES) ?? true;
    this.#hasNoFrames = lines !== undefined && this.#findings.traces !== undefined && !mayHoldFrames(lines);
  }

  push(whole: Buffer, origin: LineSource): void {
    this.#isInError &&= whole[0] === 0x20;
    const line =
      this.isInDocument || (!this.#isInError && opensDocument(whole))
        ? this.#readDocuments(whole, origin, true)
        : whole;
    if (!line) return;
    const cri = criMessage(line, origin);
    if (cri) this.#markedLines.push(cri);
    else this.#take(line, origin);
  }

  /** Takes a part of a very long line that is a JSON document. Returns whether all of the part belonged to it. */
  pushPart(part: Buffer, origin: LineSource): boolean {
    this.partsLine = origin.line;
    const rest = this.#readDocuments(part, origin, false);
    if (rest) this.#take(rest, origin);
    return !rest;
  }

  flush(): void {
    this.#order.flush();
    this.#inner?.flush();
  }

  end(): void {
    this.#document?.end();
    this.#cutRecords.end();
    this.#order.flush();
    this.#markedLines.end();
    this.#inner?.end();
  }

  #pushToInnerLayer(line: Buffer, origin: LineSource): void {
    if (this.#depth < MAX_LAYERS) this.#inner ??= new LogLayer(this.#findings, this.#depth + 1);
    if (this.#inner) this.#inner.push(line, origin);
    else if (line.includes(FFDC_BYTES))
      this.#findings.damage(origin.line, `record wrapped more than ${MAX_LAYERS} times`);
  }

  /** Returns the rest of the line after the JSON documents in it, if there is any. */
  #readDocuments(line: Buffer, origin: LineSource, endsLine: boolean): Buffer | undefined {
    for (let rest = line; ; ) {
      const isNew = !this.isInDocument;
      const document = isNew
        ? new JsonDocument(this.#listenerFor(origin), origin.line)
        : (this.#document as JsonDocument);
      this.#document = document;
      const used = document.push(rest, origin.line, endsLine);
      if (used === rest.length) return undefined;
      rest = rest.subarray(used);
      const hasNextDocument =
        origin.line === this.partsLine ? DOCUMENT_START.test(rest.toString('latin1', 0, 200)) : opensDocument(rest);
      if ((isNew && used === 0) || !hasNextDocument) return rest;
    }
  }

  #listenerFor(origin: LineSource): DocumentListener {
    const findings = this.#findings;
    const broken: DocumentListener['broken'] = (unread, line, error, hadItems) => {
      const found = unread.includes(FFDC_BYTES)
        ? this.#findObjects(findings.decode(unread), { ...origin, line })
        : undefined;
      if (error ?? found) findings.damage(line, (error ?? found) as string);
      else if (hadItems && this.#depth === 0) {
        this.flush();
        if (findings.hasAny)
          findings.damage(line, 'the JSON is damaged or cut short', 'Entries may be missing: export the log again.');
      }
    };
    const part: DocumentListener['part'] = (bytes, line, isItems) => {
      const text = findings.decode(bytes);
      const json = parseJson(text);
      if (json === undefined) broken(bytes, line, undefined, false);
      else this.entries.take(json, { ...origin, line }, isItems ? undefined : text);
    };
    return { part, broken };
  }

  #take(line: Buffer, origin: LineSource): void {
    const findings = this.#findings;
    if (line[line.length - 1] === 0x5d && JOURNAL_BLOB.test(line.toString('latin1', Math.max(0, line.length - 30)))) {
      this.#cutRecords.drop(line);
      findings.warnOmittedByJournal(origin.line);
      return;
    }
    if (this.#cutRecords.isWaiting && this.#cutRecords.continue(line, origin)) return;
    if (findings.takeHead(line, origin.line)) return;
    if (findings.damaged === 0 && isLastPiece(line))
      findings.damage(origin.line, 'the end of an incident whose start is missing', 'Include the lines before it.');
    const isWanted = (this.#mayHaveRecord && line.includes(FFDC_BYTES)) || (line[0] === 0x7b && this.#mayBePiece(line));
    this.#isInError ||= findings.traces !== undefined && opensError(line);
    if (findings.traces) this.#traceFilter.push(line, origin, isWanted, this.#hasNoFrames);
    else if (isWanted) this.#search(line, origin);
  }

  #mayBePiece(entry: Buffer): boolean {
    // In a log with the newest entry first, a record's last piece, which has its uid, is the first to come.
    this.entries.mayHoldPieces ||= entry.includes(QUOTED_UID);
    if (!this.entries.mayHoldPieces) return this.#count++ < FIRST_LINES;
    const end = this.#isWaiting ? -1 : entry.indexOf(COMPLETE_LINE_END);
    return end < 0 || entry[end - 1] === 0x7b || entry[end - 1] === 0x5b;
  }

  get #isWaiting(): boolean {
    const inner = this.#inner;
    const isInnerWaiting =
      inner !== undefined && (inner.isInDocument || inner.#cutRecords.isWaiting || inner.#isWaiting);
    return this.#order.isWaiting || this.#markedLines.isWaiting || isInnerWaiting;
  }

  #search(line: Buffer, origin: LineSource): void {
    const findings = this.#findings;
    const text = findings.decode(line);
    // The entry's depth is not checked before parsing, since `JsonEntryReader` has its own limit.
    const isWrapping = line[0] === 0x7b && !text.includes('"ffdc"');
    const entry = isWrapping ? parseJson(text) : undefined;
    if (isObject(entry)) this.entries.take(entry, origin, text);
    else if (isWrapping && this.#readCutExport(line, origin)) return;
    else if (text.includes('ffdc') && RECORD.test(text)) {
      const error = this.#findObjects(text, origin);
      const quoted = error === NOT_JSON && !text.includes('"ffdc"') ? quotedIn(text, RECORD) : [];
      for (const value of quoted) this.#order.push({ bytes: Buffer.from(value), origin, isUnfinished: false });
      if (quoted.length === 0 && error && !(error === NOT_JSON && this.#cutRecords.begin(line, origin)))
        findings.damage(origin.line, error);
    } else if (text.includes('ffdc') && NON_JSON_RECORD.test(text)) findings.warnNotJson(origin.line);
    else findings.traces?.takeLine(text, origin, (json, jsonOrigin) => this.entries.take(json, jsonOrigin));
  }

  /** Reads the complete items of a one-line export that is cut short. Returns whether there were any. */
  #readCutExport(line: Buffer, origin: LineSource): boolean {
    const document = new JsonDocument(this.#listenerFor(origin), origin.line);
    const used = line.includes('[') ? document.push(line, origin.line, true) : 0;
    if (used > 0) document.end();
    if (used > 0 && used < line.length) this.#search(line.subarray(used), origin);
    return used > 0;
  }

  #findObjects(text: string, origin: LineSource): string | undefined {
    // A log shipper may have moved the record's time to the start of the line.
    const time = origin.time ?? text.slice(0, Math.max(0, text.indexOf('{')));
    return findJson(text, (json, jsonText) => this.entries.take(json, { ...origin, time }, jsonText));
  }

  #warnCutShort({ origin, length }: CutRecord): void {
    const advice = `It ends after ${length} bytes. If the log limits its lines, raise that limit, or set FFDC_LOG to a directory.`;
    this.#findings.damage(origin.line, NOT_JSON, advice);
  }
}

/** Whether the line starts a JSON array, or JSON that continues on the next line. */
function opensDocument(line: Buffer): boolean {
  let end = line.length - 1;
  while (line[end] === 0x20) end--;
  const last = line[end];
  const isOpen =
    last === 0x7b ||
    last === 0x5b ||
    last === 0x2c ||
    (line[0] === 0x5b && LIST_SECOND_BYTES.includes(line[1] as number));
  return isOpen && DOCUMENT_START.test(line.toString('latin1', 0, 200));
}
