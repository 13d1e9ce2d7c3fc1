import { detached } from '../../record/text.js';
import type { Text } from '../../record/value.js';
import { isReadable } from '../reflect.js';
import { BoundValues, type NamedValue } from './bound-values.js';
import { isCardNumber } from './cards.js';
import { Copies } from './copies.js';
import { type Masker, type Search, withoutCopies } from './masker.js';
import type { SecretNames } from './names.js';
import type { Rewrite } from './rewrite.js';

/** Redacts one incident. It remembers each secret that it masks, so that copies elsewhere can be masked too. */
export class Redactor {
  readonly names: SecretNames;
  readonly #masker: Masker;
  readonly #secrets = new Copies();
  readonly #bound: BoundValues;
  /** Every piece of text that was returned unmasked. */
  readonly #unmasked: string[] = [];

  constructor(masker: Masker) {
    this.#masker = masker;
    this.names = masker.names;
    this.#bound = new BoundValues(this.names, this.#secrets);
  }

  /** Whether text that was already returned may hold a secret found since. If so, run it through `copies`. */
  get hasCopies(): boolean {
    return !this.#secrets.isEmpty && this.#secrets.mayBeIn(this.#unmasked.join('\0'));
  }

  text(text: string, limit: number, cutFor: 'length' | 'budget' = 'length', find?: Search): Text {
    return this.#noteUnmasked(
      this.#masker.text(text, limit, cutFor, { copies: this.#secrets, lists: this.#bound.lists, find }),
    );
  }

  name(text: string, limit: number): string {
    return this.#noteUnmasked(this.#masker.name(text, limit));
  }

  fieldName(text: string, limit: number): string {
    return this.#noteUnmasked(this.#masker.fieldName(text, limit));
  }

  sourceLine(line: string, previous: string): Text {
    return this.#noteUnmasked(this.#masker.sourceLine(line, previous));
  }

  /** Masks the copies of the secrets that were found so far, and nothing else. */
  readonly copies: Rewrite = { text: (text, isCut) => withoutCopies(text, this.#secrets, isCut) };

  /** Finds a statement or command, and its secret values, in an object or list. Call it before rendering that. */
  scan(holder: object): void {
    if (isReadable(holder)) this.#bound.scan(holder);
  }

  /** Does the same search among values that no object holds, such as a frame's variables. */
  scanTogether(entries: readonly NamedValue[]): void {
    this.#bound.scanTogether(entries);
  }

  /** Whether the value at this key of a list or object is secret, whatever the key's name. */
  hidesIn(holder: object, key: unknown, value: unknown): boolean {
    return (
      this.#bound.hides(holder, key) ||
      (typeof value === 'number' && value > 1e13 && Number.isInteger(value) && isCardNumber(`${value}`))
    );
  }

  /** Remembers a secret, so that its copies are masked. */
  readonly learn = (value: unknown): void => this.#secrets.learn(value);

  /** Every string of an incident passes through here. It is copied, so that the incident keeps no huge string alive. */
  #noteUnmasked<Masked extends Text>(masked: Masked): Masked {
    if (typeof masked !== 'string') {
      masked.parts = masked.parts.map((part) => (typeof part === 'string' ? this.#noteUnmasked(part) : part));
      return masked;
    }
    const copy = detached(masked);
    this.#unmasked.push(copy);
    return copy as Masked;
  }
}
