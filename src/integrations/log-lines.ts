import { isError } from '../render/errors.js';
import { isReadable, ownProperty, prototypesOf } from '../render/reflect.js';
import { type AdapterOptions, adapt } from './adapter.js';

export interface LogLine {
  level: string;
  /** Set only for a line of the error level or above that carries one. */
  error: object | undefined;
  message: unknown;
  data: unknown;
  /** What the logger adds to all its lines. */
  bindings?(): unknown;
}

/** What the logger adapters share. `boundary` is the function that the logger called. */
export function lineCapture(
  options: AdapterOptions,
): (describe: () => LogLine | undefined, boundary: CallableFunction) => void {
  const { instance, internals } = adapt(options);
  internals.separateRequests();
  return (describe, boundary) => {
    internals.contain('Capturing a log line', () => {
      const line = describe();
      if (!line) return;
      const { level, error, message, data, bindings } = line;
      if (!error) {
        instance.breadcrumb(typeof message === 'string' ? `${level}: ${message}` : level, data);
        return;
      }
      if (internals.isCountedElsewhere(error, 'logger')) return;
      const { sourceId, probeId } = internals.siteOf(error) ?? internals.siteOfCaller(boundary);
      const guard = instance.guard(error, undefined, sourceId, probeId);
      if (guard.isLoggable()) guard.log(...[message, withoutError(data, error), bindings?.()].filter(isWorthKeeping));
    });
  };
}

/** The first error among the values, or in a field of one, such as `{ err }`. */
export function errorAmong(values: readonly unknown[]): object | undefined {
  const fieldsOf = (value: unknown): unknown[] =>
    isPlain(value) ? Object.keys(value).map((key) => ownProperty(value, key)) : [];
  return values.find(isError) ?? values.flatMap(fieldsOf).find(isError);
}

function withoutError(data: unknown, error: object): unknown {
  if (!isPlain(data)) return data === error ? undefined : data;
  const others = Object.entries(Object.getOwnPropertyDescriptors(data)).filter(([, { value }]) => value !== error);
  return Object.defineProperties({}, Object.fromEntries(others));
}

function isWorthKeeping(value: unknown): boolean {
  return value !== undefined && !(isPlain(value) && Object.keys(value).length === 0);
}

function isPlain(value: unknown): value is object {
  return isReadable(value) && prototypesOf(value).length <= 1;
}
