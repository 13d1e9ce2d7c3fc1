import { type CopySettings, ValueCopier } from '../../render/copy/copier.js';

type Settings = Omit<CopySettings, 'formatters' | 'names'> & { redaction: Pick<CopySettings, 'names'> };

/** A copy that is kept in case an incident shows it. */
export interface Shrinkable {
  /** An estimate of the memory that it takes now. */
  readonly bytes: number;
  /** The first call drops the details, and the second the rest. The secrets that it held stay known. */
  shrink(): void;
}

const KB = 1024;
/** The most that one breadcrumb, context value or waiting failure may take. */
export const MAX_COPY_BYTES: number = 64 * KB;

/** A first-in, first-out queue of copies with a limit on their bytes. */
class CopyQueue {
  readonly #maxBytes: number;
  readonly #onOverflow: (copy: Shrinkable) => void;
  /** Each copy, followed by the bytes that it had when it was added. */
  #slots: (Shrinkable | number)[] = [];
  #head = 0;
  bytes = 0;

  constructor(maxBytes: number, onOverflow: (copy: Shrinkable) => void) {
    this.#maxBytes = maxBytes;
    this.#onOverflow = onOverflow;
  }

  add(copy: Shrinkable): void {
    const { bytes } = copy;
    this.#slots.push(copy, bytes);
    this.bytes += bytes;
    while (this.bytes > this.#maxBytes) this.#passOnOldest();
  }

  passOnAll(): void {
    while (this.#head < this.#slots.length) this.#passOnOldest();
  }

  #passOnOldest(): void {
    const copy = this.#slots[this.#head] as Shrinkable;
    this.#slots[this.#head] = 0;
    this.bytes -= this.#slots[this.#head + 1] as number;
    this.#head += 2;
    if (2 * this.#head >= this.#slots.length) [this.#slots, this.#head] = [this.#slots.slice(this.#head), 0];
    this.#onOverflow(copy);
  }
}

/** Makes the copies of one instance, and holds their memory to 3 MB by shrinking the oldest. */
export class CopyMemory {
  readonly #settings: () => Settings;
  readonly #formatters: { all: CopySettings['formatters'] };
  readonly #brief = new CopyQueue(512 * KB, (copy) => copy.shrink());
  readonly #whole = new CopyQueue(2560 * KB, (copy) => {
    copy.shrink();
    this.#brief.add(copy);
  });

  constructor(settings: () => Settings, formatters: { all: CopySettings['formatters'] }) {
    this.#settings = settings;
    this.#formatters = formatters;
  }

  newCopier(maxBytes: number): ValueCopier {
    const { depth, nestedItems, maxStringLength, redaction } = this.#settings();
    const formatters = this.#formatters.all;
    return new ValueCopier({ depth, nestedItems, maxStringLength, formatters, names: redaction.names }, maxBytes);
  }

  get names(): CopySettings['names'] {
    return this.#settings().redaction.names;
  }

  readonly add = (copy: Shrinkable): void => this.#whole.add(copy);
}

/** The 4 kB that an open request or a job has for its newest small copies, however busy the others are. */
export class OwnMemory {
  readonly #shared: CopyMemory;
  #queue: CopyQueue | undefined;
  #isEnded = false;

  constructor(shared: CopyMemory) {
    this.#shared = shared;
  }

  add(copy: Shrinkable): void {
    if (this.#isEnded || copy.bytes > 2 * KB) {
      this.#shared.add(copy);
      return;
    }
    this.#queue ??= new CopyQueue(4 * KB, this.#shared.add);
    this.#queue.add(copy);
  }

  /** Moves the copies, and any later ones, to the shared memory. */
  end(): void {
    this.#isEnded = true;
    this.#queue?.passOnAll();
    this.#queue = undefined;
  }
}
