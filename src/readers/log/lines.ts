import { MAX_RECORD_BYTES } from '../../record/format.js';

/** A longer line is passed on in parts, if it is a JSON document and not a record. */
const LONG_LINE_BYTES = 1024 * 1024;
const DOCUMENT = /^(?:\xef\xbb\xbf)?\s*(?!\{"ffdc":)(?:\[\s*)*[[{]\s*"/;

export interface LineListener {
  line(line: Buffer, number: number): void;
  /** Takes a part of a line, other than its last. Returns whether to go on sending this line in parts. */
  part(part: Buffer, number: number): boolean;
  tooLong(number: number): void;
}

/** Splits bytes into lines. Lines are passed on whole and undecoded, so that no character is split. */
export class LineSplitter {
  readonly #listener: LineListener;
  #pieces: Buffer[] = [];
  #length = 0;
  #number = 1;
  /** Undefined until the current line is longer than `LONG_LINE_BYTES`. */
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
    if (this.#length > LONG_LINE_BYTES)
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
