import { builtInForError } from './builtin-errors.js';
import { builtInFor } from './builtin-formatters.js';
import { copyFacts } from './copy/copy-facts.js';
import type { Formatted } from './formatter.js';
import { collectWrites, type Formatter, formatTo, matchingFormatters, requireSynchronous } from './formatter.js';
import { clientFor, mayBePlainClient } from './libraries/clients.js';
import type { BuiltInFormatter } from './picked-fields.js';
import { classNameOf, isReadable, property } from './reflect.js';

type OnFailure = (what: string, failure: unknown) => void;

/** Finds and runs an object's formatter: a registered one, else its `[formatTo]` method, else a built-in one. */
export class FormatterRunner {
  readonly #formatters: readonly Formatter[];
  readonly #note: OnFailure;
  /** The result for each object, so that a formatter runs once however often the object is reached. */
  readonly #formatted = new Map<object, Formatted | undefined>();

  constructor(formatters: readonly Formatter[], note: OnFailure) {
    this.#formatters = formatters;
    this.#note = note;
  }

  /** `isPlain` is true for plain objects and arrays, which have no built-in formatter. */
  ofObject(value: object, prototypes: object[], isPlain: boolean, isFound: boolean): Formatted | undefined {
    const written = copyFacts.get(value)?.formatted;
    if (written) return written;
    if (!isPlain || mayBePlainClient(value))
      return this.#formatOnce(
        value,
        prototypes,
        () => builtInFor(value, prototypes) ?? clientFor(value, prototypes, isFound),
      );
    const hasMethod = Array.isArray(value) ? property(value, formatTo) !== undefined : Object.hasOwn(value, formatTo);
    return hasMethod || this.#formatters.length > 0 ? this.#formatOnce(value, prototypes, () => undefined) : undefined;
  }

  ofError(error: object, prototypes: object[]): Formatted | undefined {
    return copyFacts.get(error)?.formatted ?? this.#formatOnce(error, prototypes, builtInForError);
  }

  #formatOnce(
    value: object,
    prototypes: object[],
    findBuiltIn: (value: object) => BuiltInFormatter | undefined,
  ): Formatted | undefined {
    if (this.#formatted.has(value)) return this.#formatted.get(value);
    let formatted = this.#formatters.length > 0 ? this.#runRegistered(value, prototypes) : undefined;
    const method = formatted ? undefined : property(value, formatTo);
    if (typeof method === 'function' && isReadable(method)) formatted = this.#runOwnMethod(value, prototypes, method);
    try {
      const builtIn = formatted ? undefined : findBuiltIn(value);
      if (builtIn) formatted = { name: builtIn.name, class: builtIn.class, written: builtIn.format() };
    } catch {
      // The built-in formatter threw, as for a mock that only inherits the prototype. Reflection is used instead.
    }
    this.#formatted.set(value, formatted);
    return formatted;
  }

  #runRegistered(value: object, prototypes: object[]): Formatted | undefined {
    for (const formatter of matchingFormatters(this.#formatters, prototypes)) {
      try {
        if (formatter.isSupported && !requireSynchronous(formatter.isSupported(value))) continue;
        return { name: formatter.name, written: collectWrites((stream) => formatter.formatTo(value, stream)) };
      } catch (failure) {
        this.#note(`Formatter "${formatter.name}"`, failure);
      }
    }
    return undefined;
  }

  #runOwnMethod(value: object, prototypes: object[], method: CallableFunction): Formatted | undefined {
    try {
      return { name: 'formatTo', written: collectWrites((stream) => Reflect.apply(method, value, [stream])) };
    } catch (failure) {
      this.#note(`The [formatTo] method of ${classNameOf(prototypes)}`, failure);
      return undefined;
    }
  }
}
