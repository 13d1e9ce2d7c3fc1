/** An archive may unpack to this many MiB, or `ratio` times its size if that is more. Logs compress about 20:1. */
const TOTAL = { mebibytes: 2048, ratio: 100, text: '2 GiB or 100 times its size' };

/** The limit for nested archives. They hardly compress further, unless they are the copies in a zip bomb. */
const NESTED = { mebibytes: 256, ratio: 1000, text: '256 MiB or 1,000 times its size, in the archives inside it' };

const MAX_ENTRIES = 500_000;
const MAX_ARCHIVES = 2000;
const MAX_NESTING = 5;

/** Limits how much an archive unpacks to. Nested archives count against the same limits. */
export class UnpackLimits {
  /** A limit was exceeded, so the outermost archive is read no further. */
  isExceeded = false;
  /** How many archives are open, one inside the other. */
  #nesting = 0;
  readonly #size: number;
  readonly #makeError: (what: string) => Error;
  #bytes = 0;
  #nestedBytes = 0;
  #entries = 0;
  #archives = 0;

  /** `makeError` makes the error for an exceeded limit, from words such as "holds more than …". */
  constructor(size: number, makeError: (what: string) => Error) {
    this.#size = size;
    this.#makeError = makeError;
  }

  /** Calls `read` for the outermost archive or a nested one, within the limits on their number and depth. */
  async inArchive(read: () => Promise<void>): Promise<void> {
    if (this.#nesting === MAX_NESTING) throw this.#makeError(`nests archives deeper than the limit of ${MAX_NESTING}`);
    if (++this.#archives > MAX_ARCHIVES) throw this.#exceeded('holds more than the limit of 2,000 archives');
    this.#nesting++;
    await read().finally(() => this.#nesting--);
  }

  countEntry(): void {
    if (++this.#entries > MAX_ENTRIES) throw this.#exceeded('holds more than the limit of 500,000 files');
  }

  countBytes(bytes: number): void {
    this.#bytes += bytes;
    if (this.#nesting > 1) this.#nestedBytes += bytes;
    this.#checkBytes(this.#bytes, TOTAL);
    this.#checkBytes(this.#nestedBytes, NESTED);
  }

  #checkBytes(bytes: number, { mebibytes, ratio, text }: typeof TOTAL): void {
    if (bytes > Math.max(mebibytes * 1024 * 1024, ratio * this.#size))
      throw this.#exceeded(`unpacks to more than the limit of ${text}`);
  }

  #exceeded(what: string): Error {
    this.isExceeded = true;
    return this.#makeError(what);
  }
}
