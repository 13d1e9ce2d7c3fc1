import { MAX_RECORD_BYTES, MAX_RECORD_NESTING } from '../../record/format.js';
import { SIZE_LIMIT } from '../encoding.js';
import { NESTED_TOO_DEEPLY } from '../records.js';

export interface DocumentListener {
  /** Takes some items of one of the document's arrays, as an array; or, at the end, the document without those. */
  part(json: Buffer, line: number, isItems: boolean): void;
  /** The document is not JSON, or is cut short. `buffer` has the bytes that were not given to `part`. */
  broken(buffer: Buffer, line: number, error: string | undefined, hadItems: boolean): void;
}

/** The items of a nested array are emitted separately too, once the array is this large. */
const LARGE_LIST_BYTES = 256 * 1024;

/** Fields of a record or a logged error. Their arrays do not hold log entries, and are not split. */
const KEPT_WHOLE =
  /^(?:context|reporter|flow|breadcrumbs|calls|collected|process|watchers|err|error|exception|throw\w+|\w*stack\w*|attributes|kvlistValue|arrayValue)$/i;

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,:[]{}');
const SCALAR = new Set(Buffer.from('0123456789+-.Etruefalsn'));

interface Level {
  isList: boolean;
  /** The position in the buffer just after the opening bracket. */
  start: number;
  /** The line of the first item that is still in the buffer. */
  line: number;
  isKeptWhole: boolean;
  /** How many arrays enclose this level, counting itself. */
  lists: number;
}

/**
 * Splits a JSON document of any size, on one line or many. It tracks only brackets and quotes, and emits each item of
 * an array as it ends, so that only one item is in memory at a time.
 */
export class JsonDocument {
  isOpen = true;
  readonly #listener: DocumentListener;
  readonly #line: number;
  readonly #levels: Level[] = [];
  #buffer = Buffer.allocUnsafe(4096);
  #length = 0;
  /** The last byte outside strings that was not white space. */
  #previous = COLON;
  #stringStart = -1;
  #isEscaped = false;
  #name = '';
  #hadItems = false;

  constructor(listener: DocumentListener, line: number) {
    this.#listener = listener;
    this.#line = line;
  }

  /** Takes a line, or a part of one. Returns how many of its bytes belonged to the document. */
  push(bytes: Buffer, line: number, endsLine: boolean): number {
    const before = this.#length;
    if (before + bytes.length > MAX_RECORD_BYTES) return this.#fail(before, `record larger than ${SIZE_LIMIT}`);
    if (before + bytes.length >= this.#buffer.length)
      this.#buffer = Buffer.concat([this.#buffer.subarray(0, before)], 2 * (before + bytes.length));
    const [buffer, levels] = [this.#buffer, this.#levels];
    let lineStart = before;
    let used = 0;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      buffer[this.#length++] = byte;
      if (this.#stringStart >= 0) {
        at = this.#readString(bytes, at);
        continue;
      }
      if (byte <= 0x20) continue;
      const level = levels[levels.length - 1] as Level;
      const previous = this.#previous;
      this.#previous = byte;
      const mayBeValue = previous === COLON || previous === OPEN_LIST || (previous === COMMA && level.isList);
      if (mayBeValue && level?.isList && level.line === 0) level.line = line;
      if (byte === QUOTE) this.#stringStart = this.#length;
      else if (byte === COLON) level.isKeptWhole ||= this.#name === 'ffdc';
      else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
        if (!mayBeValue) return used + this.#fail(lineStart);
        if (levels.length > MAX_RECORD_NESTING + 32) return used + this.#fail(lineStart, `record ${NESTED_TOO_DEEPLY}`);
        const isList = byte === OPEN_LIST;
        const isKeptWhole =
          level !== undefined && (level.isKeptWhole || (!level.isList && KEPT_WHOLE.test(this.#name)));
        levels.push({ isList, start: this.#length, line: 0, isKeptWhole, lists: (level?.lists ?? 0) + Number(isList) });
      } else if (byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (level.isList && this.#emitItems(level, previous, byte)) [lineStart, used] = [this.#length, at + 1];
        if (byte !== COMMA) levels.pop();
        if (levels.length > 0) continue;
        this.isOpen = false;
        this.#listener.part(buffer.subarray(0, this.#length), this.#line, false);
        return at + 1;
      } else if (!SCALAR.has(byte)) return used + this.#fail(lineStart);
    }
    if (endsLine && this.#stringStart >= 0) return used + this.#fail(lineStart);
    if (endsLine) buffer[this.#length++] = 0x0a;
    return bytes.length;
  }

  end(): void {
    if (this.isOpen) this.#fail(this.#length);
  }

  /** Reads the rest of a string, whose byte at `from` is already buffered. Returns the index of the last byte read. */
  #readString(bytes: Buffer, from: number): number {
    const buffer = this.#buffer;
    let [at, length, isEscaped] = [from, this.#length - 1, this.#isEscaped];
    for (; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      buffer[length++] = byte;
      if (byte === QUOTE && !isEscaped) break;
      isEscaped = byte === BACKSLASH && !isEscaped;
    }
    this.#length = length;
    this.#isEscaped = isEscaped;
    if (at === bytes.length) return at;
    const isName = length - this.#stringStart < 24 && bytes[at + 1] !== COMMA && !this.#levels.at(-1)?.isKeptWhole;
    this.#name = isName ? buffer.toString('latin1', this.#stringStart, length - 1) : '';
    this.#stringStart = -1;
    return at;
  }

  /** Called at the comma or bracket after an item, whose last byte was `last`. Returns whether it emitted items. */
  #emitItems(list: Level, last: number | undefined, delimiter: number): boolean {
    const isLarge = this.#length - list.start > LARGE_LIST_BYTES;
    const isDue =
      last === CLOSE_OBJECT || last === CLOSE_LIST ? list.lists === 1 || isLarge : last === QUOTE && isLarge;
    if (!isDue || list.isKeptWhole) return false;
    const items = this.#buffer.subarray(list.start - 1, this.#length);
    // These are the rows of a record whose `ffdc` field comes later, so they must stay in it.
    list.isKeptWhole = items.includes('"probeId"') && !items.includes('"ffdc"');
    if (list.isKeptWhole) return false;
    items[items.length - 1] = CLOSE_LIST as number;
    this.#listener.part(items, list.line, true);
    this.#hadItems = true;
    this.#length = list.start;
    list.line = 0;
    if (delimiter !== COMMA) this.#buffer[this.#length++] = delimiter;
    return true;
  }

  #fail(length: number, error?: string): 0 {
    this.isOpen = false;
    const line = this.#levels.find(({ isList, line }) => isList && line > 0 && this.#hadItems)?.line ?? this.#line;
    this.#listener.broken(this.#buffer.subarray(0, length), line, error, this.#hadItems);
    return 0;
  }
}
