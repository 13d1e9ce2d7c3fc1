import { detached } from '../../record/text.js';
import type { SecretNames } from '../redaction/names.js';
import type { Redactor } from '../redaction/redactor.js';

/** Words by which the redactor may find a secret inside a text, such as a JSON body or a URL. */
const HINT = /passw|secret|token|api.?key|signature|:\/\/[^/@\s]*:[^/@\s]*@/i;
const MAX_LENGTH = 2048;

/**
 * The secrets that were met while values were copied. They outlast the copies, since an error's message may quote one,
 * and only the value that held it tells that it is secret.
 */
export class FoundSecrets {
  readonly #named: string[] = [];
  readonly #texts: string[] = [];
  /** The characters that are kept. */
  length = 0;

  /** Returns `known` with this string added if it may be or hold a secret, which few do. */
  static add(
    known: FoundSecrets | undefined,
    names: SecretNames,
    name: unknown,
    text: string,
  ): FoundSecrets | undefined {
    if (text.length < 3 || text.length + (known?.length ?? 0) > MAX_LENGTH) return known;
    const isNamed = typeof name === 'string' && names.hides(name, text);
    if (!isNamed && (text.length < 12 || !HINT.test(text))) return known;
    const secrets = known ?? new FoundSecrets();
    const list = isNamed ? secrets.#named : secrets.#texts;
    if (!list.includes(text)) secrets.length += 16 + (list[list.push(detached(text)) - 1] as string).length;
    return secrets;
  }

  teach(redactor: Redactor): void {
    for (const secret of this.#named) redactor.learn(secret);
    for (const text of this.#texts) redactor.text(text, MAX_LENGTH);
  }
}
