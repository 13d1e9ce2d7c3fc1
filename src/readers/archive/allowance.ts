import { StoreError } from '../reader.js';

/** An archive may unpack to this, or to `MAX_RATIO` times its own size if that is more. Logs shrink about twentyfold. */
const ANY_RATIO_BYTES = 2 * 1024 ** 3;
const MAX_RATIO = 100;
const MAX_ENTRIES = 500_000;
const MAX_ARCHIVES = 10_000;
const MAX_NESTING = 5;

/** What an archive may still unpack to. Those inside it draw on the same, so nesting multiplies nothing. */
export class Allowance {
  readonly #path: string;
  readonly #maxBytes: number;
  #bytes = 0;
  #entries = 0;
  #archives = 0;

  constructor(path: string, size: number) {
    this.#path = path;
    this.#maxBytes = Math.max(ANY_RATIO_BYTES, MAX_RATIO * size);
  }

  /** `nesting` is the number of archives around this one. */
  takeArchive(nesting: number): void {
    if (nesting >= MAX_NESTING) throw this.#refusal(`nests archives deeper than the limit of ${MAX_NESTING}`);
    if (++this.#archives > MAX_ARCHIVES) throw this.#refusal('holds more than the limit of 10,000 archives');
    this.takeBytes(0);
  }

  takeEntry(): void {
    if (++this.#entries > MAX_ENTRIES) throw this.#refusal('holds more than the limit of 500,000 files');
  }

  takeBytes(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > this.#maxBytes)
      throw this.#refusal(`unpacks to more than the limit of 2 GiB or ${MAX_RATIO} times its size`);
  }

  #refusal(what: string): StoreError {
    return new StoreError(`${this.#path} ${what}. If you trust it, unpack it yourself and name the folder.`);
  }
}
