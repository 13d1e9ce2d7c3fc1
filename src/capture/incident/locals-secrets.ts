import type { RenderContext } from '../../render/describe.js';
import { type Formatter, formatTo, matchingFormatters } from '../../render/formatter.js';
import { keysOf } from '../../render/keys.js';
import { omittedFields } from '../../render/omit.js';
import type { Redactor } from '../../render/redaction/redactor.js';
import { isReadable, ownProperty, property, prototypesOf } from '../../render/reflect.js';
import type { LiveFrame, Variable } from './locals.js';

/** How far the variables' plain objects are searched for secrets, shown or not. */
const MAX_OBJECTS = 500;
const MAX_FIELDS = 100;

/** A smaller number is equal to others by chance. */
const MIN_SECRET_NUMBER = 100;

/** Which variables are secret. A secret keeps its value as it is passed from frame to frame, but not its name. */
export class LocalSecrets {
  readonly #redactor: Redactor;
  readonly #formatters: readonly Formatter[];
  readonly #values = new Set<unknown>();

  /** Gives the redactor each secret that it finds. */
  constructor(frames: readonly LiveFrame[], { redactor, formatters }: Pick<RenderContext, 'redactor' | 'formatters'>) {
    this.#redactor = redactor;
    this.#formatters = formatters;
    for (const { variables } of frames) redactor.scanTogether(variables.map(({ name, value }) => [name, value]));
    for (const { secrets } of frames) secrets?.teach(redactor);
    const variables = frames.flatMap((frame) => frame.variables);
    for (const variable of variables) if (this.#hasSecretName(variable)) this.#add(variable.value);
    // A secret that one frame's code tells of may be cut up in another, so the frames are read again if one is found.
    for (let round = 0, size = -1; round < 2 && size < this.#values.size; round++) {
      size = this.#values.size;
      for (const frame of frames) {
        const { keys = [], others = [] } = frame.secretsInCode?.(redactor, (variable) => this.hides(variable)) ?? {};
        for (const value of [...keys, ...others]) this.#add(value);
        for (const key of keys) redactor.learnKey(key);
      }
    }
    this.#learnFields(variables.map(({ value }) => value));
  }

  hides(variable: Variable): boolean {
    return this.#hasSecretName(variable) || this.#values.has(variable.value);
  }

  /**
   * Whether a part of a variable, such as `rows[i]`, may be shown: nothing on the path to it is masked, omitted or
   * formatted.
   */
  canReach({ steps = [], value }: Variable): boolean {
    const redactor = this.#redactor;
    return steps.every(({ holder, key }, at) => {
      const isFormatted = matchingFormatters(this.#formatters, prototypesOf(holder)).length > 0;
      if (isFormatted || property(holder, formatTo) || this.#values.has(holder)) return false;
      const member = steps[at + 1]?.holder ?? value;
      redactor.scan(holder);
      if (redactor.hidesIn(holder, key, member)) return false;
      return typeof key !== 'string' || !(isOmitted(holder, key) || redactor.names.hides(key, member));
    });
  }

  #add(value: unknown): void {
    if (typeof value !== 'number' || value >= MIN_SECRET_NUMBER) this.#values.add(value);
    this.#redactor.learn(value);
  }

  #hasSecretName({ name, aliases, value, steps }: Variable): boolean {
    return !steps && [name, ...aliases].some((one) => this.#redactor.names.hides(one, value));
  }

  /**
   * Learns the secrets in the variables' plain objects. A module's settings are seldom shown, but its password may be
   * in a variable with a harmless name.
   */
  #learnFields(roots: readonly unknown[]): void {
    const objects = new Set(roots.filter(isPlainObject));
    let room = MAX_OBJECTS;
    for (const object of objects) {
      if (room-- === 0) return;
      for (const name of keysOf(object).slice(0, MAX_FIELDS)) {
        const value = ownProperty(object, name);
        if (isPlainObject(value)) objects.add(value);
        else if (typeof value === 'string' && this.#redactor.names.hides(name, value)) this.#redactor.learn(value);
      }
    }
  }
}

/** A private field is omitted by its name with or without the `#`. */
export function isOmitted(holder: object, name: string): boolean {
  const omitted = omittedFields(prototypesOf(holder));
  return omitted !== undefined && (omitted.has(name) || omitted.has(name.replace(/^#/, '')));
}

function isPlainObject(value: unknown): value is object {
  return isReadable(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}
