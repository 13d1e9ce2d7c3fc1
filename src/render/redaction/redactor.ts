import type { Text } from '../../record/value.js';
import { isReadable } from '../reflect.js';
import { BoundValues, type Entry } from './bound-values.js';
import { isCardNumber } from './cards.js';
import { Copies } from './copies.js';
import { type Masker, type Search, withoutCopies } from './masker.js';
import type { SecretNames } from './names.js';

/** Redacts one incident. A value that was masked in one place is secret in every other, so it learns as it goes. */
export class Redactor {
  readonly names: SecretNames;
  readonly #masker: Masker;
  readonly #learnt = new Copies();
  readonly #bound: BoundValues;
  /** Every piece of text that has been let through. */
  readonly #passed: string[] = [];

  constructor(masker: Masker) {
    this.#masker = masker;
    this.names = masker.names;
    this.#bound = new BoundValues(this.names, this.#learnt);
  }

  /** Whether something that was let through holds a secret that was learnt. If so, it needs a pass of `copies`. */
  get hasCopies(): boolean {
    return !this.#learnt.isEmpty && this.#learnt.mayBeIn(this.#passed.join('\0'));
  }

  text(text: string, limit: number, cutFor: 'length' | 'budget' = 'length', find?: Search): Text {
    return this.#pass(this.#masker.text(text, limit, cutFor, { copies: this.#learnt, lists: this.#bound.lists, find }));
  }

  name(text: string, limit: number): string {
    return this.#pass(this.#masker.name(text, limit));
  }

  fieldName(text: string, limit: number): string {
    return this.#pass(this.#masker.fieldName(text, limit));
  }

  sourceLine(line: string, previous: string): Text {
    return this.#pass(this.#masker.sourceLine(line, previous));
  }

  copies(text: string): Text {
    return withoutCopies(text, this.#learnt);
  }

  /** Looks in an object or list, before it is rendered, for a statement or a command and the values that go with it. */
  study(holder: object): void {
    if (isReadable(holder)) this.#bound.study(holder);
  }

  /** The same for values that no object holds, such as a frame's variables. */
  studyTogether(entries: readonly Entry[]): void {
    this.#bound.studyTogether(entries);
  }

  /** Whether the value at this key of a list or object is secret, whatever the key's name. */
  hidesIn(holder: object, key: unknown, value: unknown): boolean {
    return (
      this.#bound.hides(holder, key) ||
      (typeof value === 'number' && value > 1e13 && Number.isInteger(value) && isCardNumber(`${value}`))
    );
  }

  readonly learn = (value: unknown): void => this.#learnt.learn(value);

  #pass<Masked extends Text>(masked: Masked): Masked {
    if (typeof masked === 'string') this.#passed.push(masked);
    else for (const part of masked.parts) if (typeof part === 'string') this.#passed.push(part);
    return masked;
  }
}
