import type { Text } from '../../record/value.js';
import { isDistinctive, LOOKAHEAD, type Masker, MIN_SECRET_LENGTH, withoutCopies } from './masker.js';
import type { SecretNames } from './names.js';

const MAX_LEARNT = 256;

/** Redacts one incident. A value that was masked in one place is secret in every other, so it learns as it goes. */
export class Redactor {
  readonly names: SecretNames;
  readonly #masker: Masker;
  readonly #learnt = new Set<string>();
  /** Every piece of text that has been let through. */
  readonly #passed: string[] = [];

  constructor(masker: Masker) {
    this.#masker = masker;
    this.names = masker.names;
  }

  /** Whether something that was let through holds a secret that was learnt. If so, it needs a pass of `copies`. */
  get hasCopies(): boolean {
    const all = this.#learnt.size > 0 ? this.#passed.join('\0') : '';
    return [...this.#learnt].some((secret) => all.includes(secret));
  }

  text(text: string, limit: number, cutFor: 'length' | 'budget' = 'length'): Text {
    return this.#pass(this.#masker.text(text, limit, cutFor, this.learn));
  }

  name(text: string, limit: number): string {
    return this.#pass(this.#masker.name(text, limit));
  }

  sourceLine(line: string, previous: string): Text {
    return this.#pass(this.#masker.sourceLine(line, previous));
  }

  copies(text: string): Text {
    return withoutCopies(text, this.#learnt);
  }

  readonly learn = (value: unknown): void => {
    if (typeof value !== 'string' || value.length > LOOKAHEAD || this.#learnt.size >= MAX_LEARNT) return;
    const secret = value.replace(/^(?:Bearer|Basic|Token) /i, '');
    if (secret.length >= MIN_SECRET_LENGTH && isDistinctive(secret)) this.#learnt.add(secret);
  };

  #pass<Masked extends Text>(masked: Masked): Masked {
    if (typeof masked === 'string') this.#passed.push(masked);
    else for (const part of masked.parts) if (typeof part === 'string') this.#passed.push(part);
    return masked;
  }
}
