import { detachedVariant, hashOfVariant, isSameVariant, type Variant } from './variant.js';

interface Capture {
  /** Absent without the option `variants`. */
  variant: Variant | undefined;
  hash: string | undefined;
  awaitsLocals: boolean;
}

/** The variants of one key that this process has captured. Decides whether a repeat gets another incident. */
export class CapturedVariants {
  readonly #all: Capture[] = [];
  #maxVariants = 0;

  get awaitsLocals(): boolean {
    return this.#all.some(({ awaitsLocals }) => awaitsLocals);
  }

  /** Whether any repeat could still get an incident. */
  get wantsMore(): boolean {
    return this.#all.length <= this.#maxVariants || this.awaitsLocals;
  }

  /**
   * Whether an occurrence gets an incident: it is a new variant, within the limit, or has the locals that its variant's
   * incident lacks.
   */
  wants(variant: Variant | undefined, hasLocals: () => boolean): boolean {
    const capture = this.#find(variant);
    return capture ? capture.awaitsLocals && hasLocals() : this.#all.length <= this.#maxVariants;
  }

  hashOf(variant: Variant | undefined): string | undefined {
    return variant && (this.#find(variant)?.hash ?? hashOfVariant(variant));
  }

  add(variant: Variant | undefined, awaitsLocals: boolean, maxVariants: number): void {
    this.#maxVariants = maxVariants;
    const capture = this.#find(variant);
    if (capture) capture.awaitsLocals = awaitsLocals;
    else if (this.#all.length <= maxVariants)
      this.#all.push({ variant: variant && detachedVariant(variant), hash: this.hashOf(variant), awaitsLocals });
  }

  #find(variant: Variant | undefined): Capture | undefined {
    return this.#all.find((capture) => !variant || !capture.variant || isSameVariant(capture.variant, variant));
  }
}
