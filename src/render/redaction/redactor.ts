import { detached } from '../../record/text.js';
import type { Text } from '../../record/value.js';
import { bytesOf } from '../bytes.js';
import { firstItems, isReadable, ownProperty } from '../reflect.js';
import { BoundValues, type NamedValue } from './bound-values.js';
import { isCardNumber } from './cards.js';
import type { Copies } from './copies.js';
import { isRandom } from './forms.js';
import { type Masker, type Search, withoutCopies } from './masker.js';
import type { SecretNames } from './names.js';
import type { Rewrite } from './rewrite.js';

const MAX_LEARNED_ITEMS = 16;

/** Redacts one incident. It remembers each secret that it masks, so that copies elsewhere can be masked too. */
export class Redactor {
  readonly names: SecretNames;
  readonly #masker: Masker;
  readonly #secrets: Copies;
  /** Objects that are masked under any name. */
  readonly #secretObjects = new Set<unknown>();
  readonly #bound: BoundValues;
  /** Every piece of text that was returned unmasked. */
  readonly #unmasked: string[] = [];
  #hasShownBytes = false;

  constructor(masker: Masker, secrets: Copies = masker.newCopies()) {
    this.#secrets = secrets;
    this.#masker = masker;
    this.names = masker.names;
    this.#bound = new BoundValues(this.names, this.#secrets);
  }

  /** Whether text that was already returned may hold a secret found since. If so, run it through `copies`. */
  get hasCopies(): boolean {
    return !this.#secrets.isEmpty && (this.#hasShownBytes || this.#secrets.mayBeIn(this.#unmasked.join('\0')));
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
  readonly copies: Rewrite = {
    text: (text, isCut) => withoutCopies(text, this.#secrets, isCut),
    hidesBytes: (hex, isCut) => this.#secrets.isInBytes(hex, isCut),
  };

  /** Notes that bytes were rendered in hex, which only `copies` searches. */
  noteBytes(): void {
    this.#hasShownBytes = true;
  }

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
      this.#secretObjects.has(value) ||
      (typeof value === 'number' && value > 1e13 && Number.isInteger(value) && isCardNumber(`${value}`))
    );
  }

  /** Remembers a secret, so that its copies are masked: a string, bytes, an object's `value`, or a list of keys. */
  learn(value: unknown): void {
    if (typeof value === 'string') this.#secrets.learn(value);
    if (!isReadable(value)) return;
    const items = firstItems(value, MAX_LEARNED_ITEMS)?.filter((item) => typeof item !== 'string' || isRandom(item));
    for (const part of items ?? [value, ownProperty(value, 'value')]) {
      const bytes = isReadable(part) && attachedBytes(part);
      if (bytes) this.#secrets.learnBytes(bytes);
      else if (typeof part === 'string') this.#secrets.learn(part);
    }
  }

  /** The same for a value that is surely a key or a password. Even a plain word is then masked where it stands alone. */
  learnKey(value: unknown): void {
    this.learn(value);
    if (isReadable(value)) this.#secretObjects.add(value);
    else if (typeof value === 'number' && value >= 1000) this.#secrets.learnValue(`${value}`);
    // The password "password" must not mask its field's name.
    else if (typeof value === 'string' && (/\W|\d/.test(value) || this.names.secrecyOf(value) === 'none'))
      this.#secrets.learnValue(value);
  }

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

function attachedBytes(value: object): Buffer | undefined {
  try {
    return bytesOf(value);
  } catch {
    // Reading throws for a detached buffer.
    return undefined;
  }
}
