import { isObject } from '../../record/checks/schema.js';
import { mayHoldFrames, NearTraces, opensError } from '../traces/near-traces.js';
import { Entries } from './entries.js';
import type { Findings } from './findings.js';
import { type Fragment, Fragments, isLastPiece } from './fragments.js';
import { type DocumentListener, JsonDocument } from './json-document.js';
import { findJson, HINT, NOT_JSON, quotedIn, RECORD, RESPELLED } from './json-finder.js';
import { parseJson } from './json-text.js';
import { OldestFirst } from './order.js';
import type { Message, Origin } from './origin.js';
import { criMessage, Pieces } from './pieces.js';

/** The end of a string that ends in a line break, and so is no first piece. */
const WHOLE_LINE = Buffer.from('\\n","');

const QUOTED_UID = Buffer.from('\\"uid\\":');

const MAX_LAYERS = 6;

/** This many lines are decoded in any case, to learn what kind of log they are of. */
const FIRST_LINES = 10;

const DOCUMENT_START = /^\s*(?!\{"ffdc":)(?:[[{]\s*)+(?:"|$)/;
const LIST_GOES_ON = Buffer.from('[{" ');
const BLOB = /\[[\d.]+[KM]B? blob data\]$/;

/** The lines of a log. The lines that they wrap, as a container's log or an export does, are a further layer. */
export class Layer {
  readonly entries: Entries;
  /** The line that was last given in parts. */
  partsLine = 0;

  readonly #findings: Findings;
  readonly #depth: number;
  readonly #fragments: Fragments;
  readonly #pieces: Pieces;
  readonly #order: OldestFirst;
  readonly #nearTraces = new NearTraces((line, origin) => this.#search(line, origin));
  #inner: Layer | undefined;
  #document: JsonDocument | undefined;
  #count = 0;
  #mayHaveHint = true;
  #isFrameless = false;
  /** The brackets in an error's message or properties begin no document. */
  #isInError = false;

  constructor(findings: Findings, depth = 0) {
    this.#findings = findings;
    this.#depth = depth;
    this.#pieces = new Pieces((line, origin) => this.#unwrapped(line, origin), findings.tooLong);
    this.#order = new OldestFirst((message: Message) => this.#pieces.push(message));
    this.entries = new Entries(findings, (message) => this.#order.push(message));
    this.#fragments = new Fragments(
      (record, origin) => this.#search(record, origin),
      (fragment) => this.#lost(fragment),
    );
  }

  get isInDocument(): boolean {
    return this.#document?.isOpen === true;
  }

  /** Looks at all the lines that come next at once, where they are known. */
  expect(lines: Buffer | undefined): void {
    this.#mayHaveHint = lines?.includes(HINT) ?? true;
    this.#isFrameless = lines !== undefined && this.#findings.traces !== undefined && !mayHoldFrames(lines);
  }

  push(whole: Buffer, origin: Origin): void {
    this.#isInError &&= whole[0] === 0x20;
    const line =
      this.isInDocument || (!this.#isInError && opensDocument(whole))
        ? this.#readDocuments(whole, origin, true)
        : whole;
    if (!line) return;
    const cri = criMessage(line, origin);
    if (cri) this.#pieces.push(cri);
    else this.#take(line, origin);
  }

  /** Takes a part of a line that is one huge document. Returns whether it still is. */
  pushPart(part: Buffer, origin: Origin): boolean {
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
    this.#fragments.end();
    this.#order.flush();
    this.#pieces.end();
    this.#inner?.end();
  }

  #unwrapped(line: Buffer, origin: Origin): void {
    if (this.#depth < MAX_LAYERS) this.#inner ??= new Layer(this.#findings, this.#depth + 1);
    if (this.#inner) this.#inner.push(line, origin);
    else if (line.includes(HINT)) this.#findings.damage(origin.line, `record wrapped more than ${MAX_LAYERS} times`);
  }

  /** Returns what is left of the line, unless nothing is. */
  #readDocuments(line: Buffer, origin: Origin, endsLine: boolean): Buffer | undefined {
    for (let rest = line; ; ) {
      const isNew = !this.isInDocument;
      const document = isNew
        ? new JsonDocument(this.#listenerFor(origin), origin.line)
        : (this.#document as JsonDocument);
      this.#document = document;
      const used = document.push(rest, origin.line, endsLine);
      if (used === rest.length) return undefined;
      rest = rest.subarray(used);
      const goesOn =
        origin.line === this.partsLine ? DOCUMENT_START.test(rest.toString('latin1', 0, 200)) : opensDocument(rest);
      if ((isNew && used === 0) || !goesOn) return rest;
    }
  }

  #listenerFor(origin: Origin): DocumentListener {
    const findings = this.#findings;
    const broken: DocumentListener['broken'] = (held, line, fault, wasExport) => {
      const found = held.includes(HINT) ? this.#findObjects(findings.decode(held), { ...origin, line }) : undefined;
      if (fault ?? found) findings.damage(line, (fault ?? found) as string);
      else if (wasExport && this.#depth === 0) {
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

  #take(line: Buffer, origin: Origin): void {
    const findings = this.#findings;
    if (line[line.length - 1] === 0x5d && BLOB.test(line.toString('latin1', Math.max(0, line.length - 30)))) {
      this.#fragments.drop(line);
      findings.leftOutByJournal(origin.line);
      return;
    }
    if (this.#fragments.isWaiting && this.#fragments.continue(line, origin)) return;
    if (findings.takeHead(line, origin.line)) return;
    if (findings.damaged === 0 && isLastPiece(line))
      findings.damage(origin.line, 'the end of an incident whose start is missing', 'Include the lines before it.');
    const isWanted = (this.#mayHaveHint && line.includes(HINT)) || (line[0] === 0x7b && this.#mayBePiece(line));
    this.#isInError ||= findings.traces !== undefined && opensError(line);
    if (findings.traces) this.#nearTraces.push(line, origin, isWanted, this.#isFrameless);
    else if (isWanted) this.#search(line, origin);
  }

  #mayBePiece(entry: Buffer): boolean {
    // With the newest first, a record's last piece comes before any other sign of it.
    this.entries.mayHoldPieces ||= entry.includes(QUOTED_UID);
    if (!this.entries.mayHoldPieces) return this.#count++ < FIRST_LINES;
    const end = this.#isWaiting ? -1 : entry.indexOf(WHOLE_LINE);
    return end < 0 || entry[end - 1] === 0x7b || entry[end - 1] === 0x5b;
  }

  get #isWaiting(): boolean {
    const inner = this.#inner;
    const isInnerWaiting =
      inner !== undefined && (inner.isInDocument || inner.#fragments.isWaiting || inner.#isWaiting);
    return this.#order.isWaiting || this.#pieces.isWaiting || isInnerWaiting;
  }

  #search(line: Buffer, origin: Origin): void {
    const findings = this.#findings;
    const text = findings.decode(line);
    // An entry is parsed without a look at its depth, since the search inside it has its own limit.
    const isWrapping = line[0] === 0x7b && !text.includes('"ffdc"');
    const entry = isWrapping ? parseJson(text) : undefined;
    if (isObject(entry)) this.entries.take(entry, origin, text);
    else if (isWrapping && this.#salvage(line, origin)) return;
    else if (text.includes('ffdc') && RECORD.test(text)) {
      const fault = this.#findObjects(text, origin);
      const quoted = fault === NOT_JSON && !text.includes('"ffdc"') ? quotedIn(text, RECORD) : [];
      for (const value of quoted) this.#order.push({ bytes: Buffer.from(value), origin, isUnfinished: false });
      if (quoted.length === 0 && fault && !(fault === NOT_JSON && this.#fragments.begin(line, origin)))
        findings.damage(origin.line, fault);
    } else if (text.includes('ffdc') && RESPELLED.test(text)) findings.respelled(origin.line);
    else findings.traces?.takeLine(text, origin, (json, its) => this.entries.take(json, its));
  }

  /** Reads the items of an export on one line that is cut short. Returns whether it had any. */
  #salvage(line: Buffer, origin: Origin): boolean {
    const document = new JsonDocument(this.#listenerFor(origin), origin.line);
    const used = line.includes('[') ? document.push(line, origin.line, true) : 0;
    if (used > 0) document.end();
    if (used > 0 && used < line.length) this.#search(line.subarray(used), origin);
    return used > 0;
  }

  #findObjects(text: string, origin: Origin): string | undefined {
    // A shipper may have moved the record's time to the start of the line.
    const time = origin.time ?? text.slice(0, Math.max(0, text.indexOf('{')));
    return findJson(text, (json, own) => this.entries.take(json, { ...origin, time }, own));
  }

  #lost({ origin, length }: Fragment): void {
    const advice = `It ends after ${length} bytes. If the log limits its lines, raise that limit, or set FFDC_LOG to a directory.`;
    this.#findings.damage(origin.line, NOT_JSON, advice);
  }
}

/** A line that begins JSON, and is a list or ends where more must follow. */
function opensDocument(line: Buffer): boolean {
  let end = line.length - 1;
  while (line[end] === 0x20) end--;
  const last = line[end];
  const isOpen =
    last === 0x7b || last === 0x5b || last === 0x2c || (line[0] === 0x5b && LIST_GOES_ON.includes(line[1] as number));
  return isOpen && DOCUMENT_START.test(line.toString('latin1', 0, 200));
}
