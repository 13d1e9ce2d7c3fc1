import { MAX_RECORD_BYTES } from '../../record/format.js';
import { isObject } from '../../record/schema.js';
import { decode, SIZE_LIMIT } from '../encoding.js';
import { NESTED_TOO_DEEPLY } from '../records.js';
import { endOfJson, parseJson, TOO_DEEP } from './json-text.js';

export interface JsonListener {
  /** A record of ours or of Liberty's, not checked yet. */
  object(json: Record<string, unknown>, text: string, line: number): void;
  damage(line: number, what: string): void;
}

/** Every record of ours, and of Liberty's, holds this. A line without it is not decoded. */
const HINT = Buffer.from('ffdc');
const NEWLINE = Buffer.from('\n');
const RECORD = /"ffdc"\s*:\s*\d|"liberty_ffdc"/;
const RECORD_START = /\{\s*"ffdc"\s*:/g;
const NOT_JSON = 'damaged record (not valid JSON, or cut short)';

/** journald and PM2 cut a long line into lines of at least this size, each with the prefix again. */
const MIN_PIECE = 16_000;
const JOURNALD_LINE = 48 * 1024;

/** How many places in one line are tried in vain before the rest of it is given up. */
const MAX_MISSES = 24;

/** Where log shippers put the line that they wrap in JSON of their own. */
const WRAPPER_FIELDS = ['log', 'MESSAGE', 'message', 'msg', 'textPayload'];

interface Block {
  line: number;
  indent: number;
  lines: Buffer[];
  length: number;
}

/** Finds JSON objects in the lines of a log: behind prefixes, among other output, or indented over many lines. */
export class JsonFinder {
  readonly #listener: JsonListener;
  readonly #encoding: string | undefined;
  #block: Block | undefined;
  /** A long record whose line ended too soon, and the length of the prefix that its further pieces will have. */
  #fragment: { line: number; prefix: number; pieces: Buffer[]; length: number } | undefined;

  constructor(listener: JsonListener, encoding: string | undefined) {
    this.#listener = listener;
    this.#encoding = encoding;
  }

  /** Whether a record that began on an earlier line is still open. */
  get isBusy(): boolean {
    return this.#block !== undefined || this.#fragment !== undefined;
  }

  push(line: Buffer, number: number): void {
    if (this.#block && this.#continueBlock(this.#block, line)) return;
    if (this.#fragment && this.#continueFragment(line)) return;
    const indent = indentOf(line);
    if (line[indent] === 0x7b && indentOf(line, indent + 1) === line.length) {
      this.#block = { line: number, indent, lines: [Buffer.from(line)], length: line.length };
    } else if (line.includes(HINT)) {
      const fault = this.#search(decode(line, this.#encoding), number, 0);
      const prefix = fault === NOT_JSON && line.length >= MIN_PIECE ? line.indexOf('{"ffdc":') : -1;
      if (prefix > 0 || (prefix === 0 && line.length === JOURNALD_LINE))
        this.#fragment = { line: number, prefix, pieces: [Buffer.from(line.subarray(prefix))], length: 0 };
      else if (fault) this.#listener.damage(number, fault);
    }
  }

  end(): void {
    if (this.#block) this.#closeBlock(this.#block);
    if (this.#fragment) this.#closeFragment();
  }

  /** Everything inside an indented object is indented further than its braces. Any other line ends it. */
  #continueBlock(block: Block, line: Buffer): boolean {
    const indent = indentOf(line);
    const isInside = indent > block.indent || indent === line.length || line[indent] === 0x22;
    const isClosing = !isInside && line[indent] === 0x7d;
    if (isInside || isClosing) {
      block.length += line.length + 1;
      if (block.length <= MAX_RECORD_BYTES)
        block.lines.push(Buffer.concat([NEWLINE, isClosing ? line.subarray(0, indent + 1) : line]));
    }
    if (!isInside) this.#closeBlock(block);
    // Two files joined without a line break have `}{` between them.
    if (isClosing && line[indent + 1] === 0x7b)
      this.push(line.subarray(indent + 1), block.line + block.lines.length - 1);
    return isInside || isClosing;
  }

  #closeBlock({ line, lines, length }: Block): void {
    this.#block = undefined;
    const bytes = Buffer.concat(lines);
    if (!bytes.includes(HINT)) return;
    const fault =
      length > MAX_RECORD_BYTES
        ? `record larger than ${SIZE_LIMIT}`
        : this.#search(decode(bytes, this.#encoding), line, 0);
    if (fault) this.#listener.damage(line, fault);
  }

  #continueFragment(line: Buffer): boolean {
    const fragment = this.#fragment;
    const piece = line.subarray(fragment?.prefix);
    const isPiece = fragment && fragment.length < MAX_RECORD_BYTES && !line.includes('{"ffdc":');
    if (isPiece) {
      fragment.pieces.push(Buffer.from(piece));
      fragment.length += piece.length;
    }
    if (!isPiece || line.length < MIN_PIECE || /"uid":"[\w-]+"\}$/.test(line.toString('latin1', line.length - 80)))
      this.#closeFragment();
    return Boolean(isPiece);
  }

  #closeFragment(): void {
    const { line = 0, pieces = [] } = this.#fragment ?? {};
    this.#fragment = undefined;
    const fault = this.#search(decode(Buffer.concat(pieces), this.#encoding), line, 0);
    if (fault) this.#listener.damage(line, fault);
  }

  /** Reports every object in the text, and returns what is wrong with the rest if that was meant to be a record. */
  #search(text: string, line: number, wrappers: number): string | undefined {
    let fault: string | undefined;
    let covered = 0;
    let misses = 0;
    for (let start = text.indexOf('{'); start >= 0; ) {
      const end = endOfJson(text, start);
      const json = end > 0 ? parseJson(text.slice(start, end)) : undefined;
      if (isObject(json)) {
        if (RECORD.test(text.slice(covered, start))) fault ??= NOT_JSON;
        const inner = this.#take(json, text.slice(start, end), line, wrappers);
        fault ??= inner;
        covered = end;
        start = text.indexOf('{', end);
        continue;
      }
      if (end === TOO_DEEP && RECORD.test(text)) fault ??= `record ${NESTED_TOO_DEEPLY}`;
      if (++misses > MAX_MISSES) break;
      // Past a broken record only another record's start is worth trying; past a prefix, any brace is.
      RECORD_START.lastIndex = start + 1;
      start =
        RECORD_START.exec(text)?.index ??
        (RECORD.test(text.slice(start, start + 20)) ? -1 : text.indexOf('{', start + 1));
    }
    return fault ?? (RECORD.test(text.slice(covered)) ? NOT_JSON : undefined);
  }

  #take(json: Record<string, unknown>, text: string, line: number, wrappers: number): string | undefined {
    const isRecord = typeof json.ffdc === 'number' || json.type === 'liberty_ffdc';
    const wrapped =
      isRecord || wrappers > 2
        ? undefined
        : WRAPPER_FIELDS.map((field) => json[field]).find((value) => typeof value === 'string' && RECORD.test(value));
    if (typeof wrapped === 'string') return this.#search(wrapped, line, wrappers + 1);
    if (isRecord) this.#listener.object(json, text, line);
    return undefined;
  }
}

function indentOf(line: Buffer, from = 0): number {
  let at = from;
  while (line[at] === 0x20 || line[at] === 0x09) at++;
  return at;
}
