import { NOT_KEPT } from '../../render/copy/copy-facts.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import { isObjectLike } from '../../render/reflect.js';
import { type CopyMemory, MAX_COPY_BYTES, type Shrinkable } from './copy-memory.js';
import { weakReference } from './weak-reference.js';

/** Holds a value that was given to `withContext`. */
export interface ContextValue {
  readonly value: unknown;
  readonly secrets?: FoundSecrets | undefined;
}

/** A copy up to this size lasts as long as its flow. */
const MAX_BRIEF_BYTES = 2048;

/**
 * Shows the value itself for as long as the application keeps it alive. After that it shows a copy, which is made when
 * the function that was given to `withContext` returns.
 */
export class WeakContextValue implements ContextValue, Shrinkable {
  bytes = 0;
  secrets: FoundSecrets | undefined;
  #value: unknown;
  #brief: unknown;
  #original: WeakRef<object> | undefined;

  constructor(value: unknown) {
    this.#value = value;
  }

  get value(): unknown {
    return this.#original?.deref() ?? this.#value;
  }

  release(memory: CopyMemory): void {
    const original = this.#value;
    const copier = memory.newCopier(MAX_COPY_BYTES);
    this.#value = copier.copy(original);
    if (isObjectLike(original)) this.#original = weakReference(original, copier.bytes <= MAX_BRIEF_BYTES);
    this.secrets = copier.secrets;
    this.bytes = copier.bytes;
    if (this.bytes <= MAX_BRIEF_BYTES) return;
    this.#brief = memory.newCopier(MAX_BRIEF_BYTES).copy(original);
    memory.add(this);
  }

  shrink(): void {
    [this.#value, this.bytes] = [this.#brief, MAX_BRIEF_BYTES];
  }

  /** Drops even the brief copy, once its request has long been over. */
  drop(): void {
    if (isObjectLike(this.#value)) this.#value = this.#brief = NOT_KEPT;
  }
}
