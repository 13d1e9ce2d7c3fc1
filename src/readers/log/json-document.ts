import { MAX_RECORD_BYTES, MAX_RECORD_NESTING } from '../../record/format.js';
import { SIZE_LIMIT } from '../encoding.js';
import { NESTED_TOO_DEEPLY } from '../records.js';

export interface DocumentListener {
  /** The document, or some items of one of its lists, as a list. What has been handed over is gone from the document. */
  part(json: Buffer, line: number, isItems: boolean): void;
  /** It turned out not to be JSON, or to be cut short. `held` is what has not been handed over. */
  broken(held: Buffer, line: number, fault: string | undefined, wasExport: boolean): void;
}

/** A list inside an item is taken apart too once it is this large. */
const LARGE_LIST = 256 * 1024;

/** The fields of a record or of a logged error, whose lists are no lists of log entries. */
const KEPT_WHOLE =
  /^(?:context|reporter|flow|breadcrumbs|collected|process|watchers|err|error|exception|throw\w+|\w*stack\w*|attributes|kvlistValue|arrayValue)$/i;

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,:[]{}');
const SCALAR = new Set(Buffer.from('0123456789+-.Etruefalsn'));

interface Level {
  isList: boolean;
  /** Just past its opening bracket. */
  start: number;
  /** Of its first item that is still held. */
  line: number;
  isKeptWhole: boolean;
  /** How many lists it is or lies in. */
  lists: number;
}

/**
 * One JSON document of any size, on one line or on many. It follows brackets and quotes alone, and hands over the items
 * of its lists as they end, so only one is in memory at a time.
 */
export class JsonDocument {
  isOpen = true;
  readonly #listener: DocumentListener;
  readonly #line: number;
  readonly #levels: Level[] = [];
  #held = Buffer.allocUnsafe(4096);
  #length = 0;
  /** The last byte outside strings that was not white space. */
  #previous = COLON;
  #stringStart = -1;
  #isEscaped = false;
  #name = '';
  #wasExport = false;

  constructor(listener: DocumentListener, line: number) {
    this.#listener = listener;
    this.#line = line;
  }

  /** Takes a line, or a part of one. Returns how many of its bytes belonged to the document. */
  push(bytes: Buffer, line: number, endsLine: boolean): number {
    const before = this.#length;
    if (before + bytes.length > MAX_RECORD_BYTES) return this.#break(before, `record larger than ${SIZE_LIMIT}`);
    if (before + bytes.length >= this.#held.length)
      this.#held = Buffer.concat([this.#held.subarray(0, before)], 2 * (before + bytes.length));
    const [held, levels] = [this.#held, this.#levels];
    let lineStart = before;
    let used = 0;
    for (let at = 0; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      held[this.#length++] = byte;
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
        if (!mayBeValue) return used + this.#break(lineStart);
        if (levels.length > MAX_RECORD_NESTING + 32)
          return used + this.#break(lineStart, `record ${NESTED_TOO_DEEPLY}`);
        const isList = byte === OPEN_LIST;
        const isKeptWhole =
          level !== undefined && (level.isKeptWhole || (!level.isList && KEPT_WHOLE.test(this.#name)));
        levels.push({ isList, start: this.#length, line: 0, isKeptWhole, lists: (level?.lists ?? 0) + Number(isList) });
      } else if (byte === COMMA || byte === CLOSE_LIST || byte === CLOSE_OBJECT) {
        if (level.isList && this.#handOver(level, previous, byte)) [lineStart, used] = [this.#length, at + 1];
        if (byte !== COMMA) levels.pop();
        if (levels.length > 0) continue;
        this.isOpen = false;
        this.#listener.part(held.subarray(0, this.#length), this.#line, false);
        return at + 1;
      } else if (!SCALAR.has(byte)) return used + this.#break(lineStart);
    }
    if (endsLine && this.#stringStart >= 0) return used + this.#break(lineStart);
    if (endsLine) held[this.#length++] = 0x0a;
    return bytes.length;
  }

  end(): void {
    if (this.isOpen) this.#break(this.#length);
  }

  /** Reads on from a byte that is held already. Returns the index of the last one read. */
  #readString(bytes: Buffer, from: number): number {
    const held = this.#held;
    let [at, length, isEscaped] = [from, this.#length - 1, this.#isEscaped];
    for (; at < bytes.length; at++) {
      const byte = bytes[at] as number;
      held[length++] = byte;
      if (byte === QUOTE && !isEscaped) break;
      isEscaped = byte === BACKSLASH && !isEscaped;
    }
    this.#length = length;
    this.#isEscaped = isEscaped;
    if (at === bytes.length) return at;
    const isName = length - this.#stringStart < 24 && bytes[at + 1] !== COMMA && !this.#levels.at(-1)?.isKeptWhole;
    this.#name = isName ? held.toString('latin1', this.#stringStart, length - 1) : '';
    this.#stringStart = -1;
    return at;
  }

  /** At the `mark` after an item, whose last byte was `last`. */
  #handOver(list: Level, last: number | undefined, mark: number): boolean {
    const isLarge = this.#length - list.start > LARGE_LIST;
    const isDue =
      last === CLOSE_OBJECT || last === CLOSE_LIST ? list.lists === 1 || isLarge : last === QUOTE && isLarge;
    if (!isDue || list.isKeptWhole) return false;
    const items = this.#held.subarray(list.start - 1, this.#length);
    // The rows of a record whose `ffdc` field is still to come.
    list.isKeptWhole = items.includes('"probeId"') && !items.includes('"ffdc"');
    if (list.isKeptWhole) return false;
    items[items.length - 1] = CLOSE_LIST as number;
    this.#listener.part(items, list.line, true);
    this.#wasExport = true;
    this.#length = list.start;
    list.line = 0;
    if (mark !== COMMA) this.#held[this.#length++] = mark;
    return true;
  }

  #break(length: number, fault?: string): 0 {
    this.isOpen = false;
    const line = this.#levels.find(({ isList, line }) => isList && line > 0 && this.#wasExport)?.line ?? this.#line;
    this.#listener.broken(this.#held.subarray(0, length), line, fault, this.#wasExport);
    return 0;
  }
}
