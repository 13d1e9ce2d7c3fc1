import type { ClassLike } from './omit.js';
import { ownerName, ownProperty } from './reflect.js';

/** The key of the method by which an object describes itself: `[formatTo](stream) { stream.write('state', …); }` */
export const formatTo: unique symbol = Symbol.for('ffdc.formatTo');

export interface FormatStream {
  /** Adds one labelled child. It is rendered like any other value, and whole if it is a collection. */
  write(label: string, value: unknown): void;
}

// biome-ignore lint/suspicious/noExplicitAny: a formatter that names no type may treat its value as it likes
export interface Formatter<T = any> {
  readonly name: string;
  /** Classes, class names, or patterns for class names. Subclasses match. */
  readonly supportedTypes?: readonly (ClassLike | string | RegExp)[];
  /** Narrows `supportedTypes`, or stands in for it. */
  isSupported?(value: T): boolean;
  formatTo(value: T, stream: FormatStream): void;
}

/** What a formatter writes counts as passed. A built-in one may mark a value as only found. */
export type Written = [label: string, value: unknown, isFound?: true][];

/** More than any budget has room for; it ends a formatter that writes for ever. */
const MAX_WRITES = 200_000;

/** The formatters whose types match, best first: the nearest class wins, then the newest formatter. */
export function matchingFormatters(formatters: readonly Formatter[], prototypes: readonly object[]): Formatter[] {
  return formatters
    .map((formatter) => ({ formatter, distance: distanceTo(formatter, prototypes) }))
    .filter(({ distance }) => distance >= 0)
    .reverse()
    .sort((a, b) => a.distance - b.distance)
    .map(({ formatter }) => formatter);
}

/** Runs a formatting method and returns what it wrote. Throws whatever it throws. */
export function collectWrites(format: (stream: FormatStream) => unknown): Written {
  const written: Written = [];
  let open = true;
  const stream: FormatStream = {
    write(label: string, value: unknown): void {
      if (!open) return;
      if (written.length === MAX_WRITES) throw new RangeError(`it wrote more than ${MAX_WRITES} values`);
      written.push([String(label), value]);
    },
  };
  try {
    requireSynchronous(format(stream));
    return written;
  } finally {
    open = false;
  }
}

/** An incident is written before `log` returns, so a promise comes too late. Its rejection must not go unhandled. */
export function requireSynchronous<T>(result: T): T {
  if (!isThenable(result)) return result;
  result.then(undefined, () => {});
  throw new TypeError('it returned a promise, but must do its work synchronously');
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

function distanceTo({ supportedTypes }: Formatter, prototypes: readonly object[]): number {
  if (!supportedTypes?.length) return 0;
  return prototypes.findIndex((prototype) =>
    supportedTypes.some((type) => {
      if (typeof type === 'function') return ownProperty(type, 'prototype') === prototype;
      const name = ownerName(prototype);
      return typeof type === 'string' ? type === name : name !== '' && name.search(type as RegExp) >= 0;
    }),
  );
}
