/** An archive may unpack to either: so many MiB, or so many times its own size. Logs shrink about twentyfold. */
const IN_ALL = { mebibytes: 2048, ratio: 100, text: '2 GiB or 100 times its size' };

/** Archives hardly shrink when packed again, unless they are copies of each other that were made to waste time. */
const IN_NESTED = { mebibytes: 256, ratio: 1000, text: '256 MiB or 1,000 times its size, in the archives inside it' };

const MAX_ENTRIES = 500_000;
const MAX_ARCHIVES = 2000;
const MAX_NESTING = 5;

/** What an archive may still unpack to. Those inside it draw on the same, so nesting multiplies nothing. */
export class Allowance {
  /** A limit has been passed that ends the reading of the whole archive. */
  isSpent = false;
  /** How many archives are open, one inside the other. */
  #nesting = 0;
  readonly #size: number;
  readonly #refusal: (what: string) => Error;
  #bytes = 0;
  #nestedBytes = 0;
  #entries = 0;
  #archives = 0;

  /** `refusal` makes the error for a limit that is exceeded, from words such as "holds more than …". */
  constructor(size: number, refusal: (what: string) => Error) {
    this.#size = size;
    this.#refusal = refusal;
  }

  /** Runs the reading of one archive: the outermost, or one inside it. */
  async inArchive(read: () => Promise<void>): Promise<void> {
    if (this.#nesting === MAX_NESTING) throw this.#refusal(`nests archives deeper than the limit of ${MAX_NESTING}`);
    if (++this.#archives > MAX_ARCHIVES) throw this.#spent('holds more than the limit of 2,000 archives');
    this.#nesting++;
    await read().finally(() => this.#nesting--);
  }

  takeEntry(): void {
    if (++this.#entries > MAX_ENTRIES) throw this.#spent('holds more than the limit of 500,000 files');
  }

  takeBytes(bytes: number): void {
    this.#bytes += bytes;
    if (this.#nesting > 1) this.#nestedBytes += bytes;
    this.#hold(this.#bytes, IN_ALL);
    this.#hold(this.#nestedBytes, IN_NESTED);
  }

  #hold(bytes: number, { mebibytes, ratio, text }: typeof IN_ALL): void {
    if (bytes > Math.max(mebibytes * 1024 * 1024, ratio * this.#size))
      throw this.#spent(`unpacks to more than the limit of ${text}`);
  }

  #spent(what: string): Error {
    this.isSpent = true;
    return this.#refusal(what);
  }
}
