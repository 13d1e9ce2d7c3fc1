import { detached } from '../../record/text.js';
import { errorMessage } from '../../render/errors.js';
import type { SecretNames } from '../../render/redaction/names.js';
import { isObjectLike, ownProperty } from '../../render/reflect.js';
import type { FoundPoint } from '../rewriting/scripts.js';

const [MAX_SECRETS, MAX_SECRET_LENGTH, MAX_SEARCHED, MAX_NAMES] = [4, 512, 4096, 1000];

/** The little that is known of an error for as long as it lives, when its notes may be gone. */
export class ErrorFacts {
  readonly #firstPoints = new WeakMap<object, FoundPoint>();
  readonly #secrets = new WeakMap<object, string[]>();
  /** The names of variables that are never a secret's. */
  readonly #harmless = new Set<string>();
  readonly #names: () => SecretNames;

  constructor(names: () => SecretNames) {
    this.#names = names;
  }

  /** Where the error first passed through the application's code. */
  firstPointOf(error: unknown): FoundPoint | undefined {
    return isObjectLike(error) ? this.#firstPoints.get(error) : undefined;
  }

  /** The values of secret variables that the error's message holds. */
  secretsOf(error: unknown): readonly string[] {
    return (isObjectLike(error) && this.#secrets.get(error)) || [];
  }

  /** Its cause gets the same place, since a framework's wrapper may keep only that. */
  notePlace(error: object, found: FoundPoint): void {
    for (const one of [error, ownProperty(error, 'cause')])
      if (isObjectLike(one) && !this.#firstPoints.has(one)) this.#firstPoints.set(one, found);
  }

  /** Returns the work of telling which are secret, if the message holds any of a note's values. */
  noteSecrets(error: object, { script, index }: FoundPoint, values: readonly unknown[]): (() => void) | undefined {
    let message: string | undefined;
    let quoted: [name: string, value: string][] | undefined;
    for (let at = 0; at < values.length; at++) {
      const value = values[at];
      if (typeof value !== 'string' || value.length < 3 || value.length > MAX_SECRET_LENGTH) continue;
      message ??= errorMessage(error) ?? '';
      if (message.length > MAX_SEARCHED || !message.includes(value)) continue;
      const name = (script.plan.names[index] as string).split(',')[at] as string;
      if (!this.#harmless.has(name)) quoted = [...(quoted ?? []), [name, value]];
    }
    return quoted && this.#addSecrets.bind(this, error, quoted);
  }

  /** Lets a copy that ffdc has made of an error stand for it. */
  passOn(error: object, copy: object): void {
    const [first, secrets] = [this.#firstPoints.get(error), this.#secrets.get(error)];
    if (first) this.#firstPoints.set(copy, first);
    if (secrets) this.#secrets.set(copy, secrets);
  }

  #addSecrets(error: object, quoted: readonly [name: string, value: string][]): void {
    const names = this.#names();
    for (const [name, value] of quoted) {
      const known = this.secretsOf(error);
      if (names.secrecyOf(name) === 'none' && this.#harmless.size < MAX_NAMES) this.#harmless.add(name);
      else if (known.length < MAX_SECRETS && !known.includes(value) && names.hides(name, value))
        this.#secrets.set(error, [...known, detached(value)]);
    }
  }
}
