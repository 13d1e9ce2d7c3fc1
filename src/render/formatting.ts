import { builtInForError } from './builtin-errors.js';
import { builtInFor } from './builtin-formatters.js';
import {
  collectWrites,
  type Formatter,
  formatTo,
  matchingFormatters,
  requireSynchronous,
  type Written,
} from './formatter.js';
import { clientFor } from './libraries/clients.js';
import type { BuiltIn } from './picked-fields.js';
import { classNameOf, isReadable, property } from './reflect.js';

export interface Formatted {
  name: string;
  class?: string | undefined;
  written: Written;
}

type Note = (what: string, failure: unknown) => void;

/** Tries the registered formatters, then the object's own method, then the built-in ones. */
export class Formatting {
  readonly #formatters: readonly Formatter[];
  readonly #note: Note;
  /** A formatter is asked once about an object, however often it is reached. */
  readonly #formatted = new Map<object, Formatted | undefined>();

  constructor(formatters: readonly Formatter[], note: Note) {
    this.#formatters = formatters;
    this.#note = note;
  }

  /** `isPlain` is for plain objects and arrays, which have no built-in formatter. */
  ofObject(value: object, prototypes: object[], isPlain: boolean, isFound: boolean): Formatted | undefined {
    if (!isPlain)
      return this.#once(
        value,
        prototypes,
        () => builtInFor(value, prototypes) ?? clientFor(value, prototypes, isFound),
      );
    const hasMethod = Array.isArray(value) ? property(value, formatTo) !== undefined : Object.hasOwn(value, formatTo);
    return hasMethod || this.#formatters.length > 0 ? this.#once(value, prototypes, () => undefined) : undefined;
  }

  ofError(error: object, prototypes: object[]): Formatted | undefined {
    return this.#once(error, prototypes, builtInForError);
  }

  #once(
    value: object,
    prototypes: object[],
    findBuiltIn: (value: object) => BuiltIn | undefined,
  ): Formatted | undefined {
    if (this.#formatted.has(value)) return this.#formatted.get(value);
    let formatted = this.#formatters.length > 0 ? this.#registered(value, prototypes) : undefined;
    const method = formatted ? undefined : property(value, formatTo);
    if (typeof method === 'function' && isReadable(method)) formatted = this.#own(value, prototypes, method);
    try {
      const builtIn = formatted ? undefined : findBuiltIn(value);
      if (builtIn) formatted = { name: builtIn.name, class: builtIn.class, written: builtIn.format() };
    } catch {
      // A mock that only borrows the prototype is shown by reflection.
    }
    this.#formatted.set(value, formatted);
    return formatted;
  }

  #registered(value: object, prototypes: object[]): Formatted | undefined {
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

  #own(value: object, prototypes: object[], method: CallableFunction): Formatted | undefined {
    try {
      return { name: 'formatTo', written: collectWrites((stream) => Reflect.apply(method, value, [stream])) };
    } catch (failure) {
      this.#note(`The [formatTo] method of ${classNameOf(prototypes)}`, failure);
      return undefined;
    }
  }
}
