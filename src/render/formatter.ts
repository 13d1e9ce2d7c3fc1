import type { ClassLike } from './omit.js';
import { ownerName, ownProperty } from './reflect.js';

/**
 * The key of a method with which an object chooses what incidents show of it.
 *
 * @example
 * class Connection { [formatTo](stream) { stream.write('state', this.state); } }
 */
export const formatTo: unique symbol = Symbol.for('ffdc.formatTo');

/** Receives the values that a formatter, or a `[formatTo]` method, wants to show. */
export interface FormatStream {
  /** Adds a labelled value to the object. It is rendered like any other value, but a collection is shown whole. */
  write(label: string, value: unknown): void;
}

/** Chooses what incidents show of the objects of some classes. */
// biome-ignore lint/suspicious/noExplicitAny: a formatter that names no type may treat its value as it likes
export interface Formatter<T = any> {
  readonly name: string;
  /** Classes, class names, or patterns for class names. Subclasses match. */
  readonly supportedTypes?: readonly (ClassLike | string | RegExp)[];
  /** Returns whether to format this value. Called for values that match `supportedTypes`, or for all without it. */
  isSupported?(value: T): boolean;
  formatTo(value: T, stream: FormatStream): void;
}

/** The fields that a formatter wrote. Each counts as passed (see `Child`), unless a built-in one sets `isFound`. */
export type WrittenFields = [label: string, value: unknown, isFound?: true][] & {
  /** How many more there were than `MAX_WRITES`. */
  leftOut?: number;
};

/** What a formatter has made of an object. */
export interface Formatted {
  name: string;
  class?: string | undefined;
  written: WrittenFields;
}

/** Stops a formatter that writes in an endless loop. No budget has room for this many values. */
export const MAX_WRITES = 200_000;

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
export function collectWrites(format: (stream: FormatStream) => unknown): WrittenFields {
  const written: WrittenFields = [];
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

/** Throws for a promise, since an incident is written before `log` returns. The promise's rejection is ignored. */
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
