import { MAX_RECORD_BYTES } from '../../record/format.js';

/** Splits bytes into lines. A line is handed over undecoded and only once it is whole, so no character is split. */
export class LineSplitter {
  readonly #onLine: (line: Buffer, number: number) => void;
  readonly #onTooLong: (number: number) => void;
  #pieces: Buffer[] = [];
  #length = 0;
  #number = 1;

  constructor(onLine: (line: Buffer, number: number) => void, onTooLong: (number: number) => void) {
    this.#onLine = onLine;
    this.#onTooLong = onTooLong;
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
    if (isTooLong) this.#onTooLong(number);
    else this.#onLine(line[line.length - 1] === 0x0d ? line.subarray(0, -1) : line, number);
  }
}
