import { MAX_RECORD_BYTES } from '../../record/format.js';

/** A longer line that is a JSON document, and not a record, is handed over in parts. */
const LONG_LINE = 1024 * 1024;
const DOCUMENT = /^(?:\xef\xbb\xbf)?\s*(?!\{"ffdc":)(?:\[\s*)*[[{]\s*"/;

export interface LineListener {
  line(line: Buffer, number: number): void;
  /** A part of a line, other than its last. Returns whether more parts are welcome. */
  part(part: Buffer, number: number): boolean;
  tooLong(number: number): void;
}

/** Splits bytes into lines. A line is handed over undecoded and only once it is whole, so no character is split. */
export class LineSplitter {
  readonly #listener: LineListener;
  #pieces: Buffer[] = [];
  #length = 0;
  #number = 1;
  /** Undefined until the line is long enough for the question to arise. */
  #isInParts: boolean | undefined;

  constructor(listener: LineListener) {
    this.#listener = listener;
  }

  get isInLine(): boolean {
    return this.#length > 0;
  }

  /** The chunk may be reused once this returns. */
  push(chunk: Buffer): void {
    let from = 0;
    for (let end = chunk.indexOf(0x0a); end >= 0; end = chunk.indexOf(0x0a, from)) {
      this.#finish(chunk.subarray(from, end));
      from = end + 1;
    }
    this.#length += chunk.length - from;
    if (this.#length > MAX_RECORD_BYTES) this.#pieces = [];
    else if (from < chunk.length) this.#pieces.push(Buffer.from(chunk.subarray(from)));
    if (this.#length > LONG_LINE)
      this.#isInParts ??= DOCUMENT.test(Buffer.concat(this.#pieces, 200).toString('latin1'));
    if (!this.#isInParts) return;
    this.#isInParts = this.#listener.part(Buffer.concat(this.#pieces.splice(0)), this.#number);
    this.#length = 0;
  }

  end(): void {
    if (this.#length > 0) this.#finish(Buffer.alloc(0));
  }

  #finish(last: Buffer): void {
    const number = this.#number++;
    const isTooLong = this.#length + last.length > MAX_RECORD_BYTES;
    const line = this.#length === 0 || isTooLong ? last : Buffer.concat([...this.#pieces, last]);
    if (this.#length > 0) this.#pieces = [];
    this.#length = 0;
    this.#isInParts = undefined;
    if (isTooLong) this.#listener.tooLong(number);
    else this.#listener.line(line[line.length - 1] === 0x0d ? line.subarray(0, -1) : line, number);
  }
}
