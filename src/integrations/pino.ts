import type { AdapterOptions } from './adapter.js';
import { errorAmong, lineCapture } from './log-lines.js';

interface Logger {
  levels: { labels: Record<number, string>; values: Record<string, number> };
  bindings(): unknown;
}

// biome-ignore lint/suspicious/noExplicitAny: pino's own types for these differ between its versions
type LogMethod = (this: Logger, args: any[], method: (...args: any[]) => void, level: number) => void;

/** For pino's `hooks` option. Error-level calls that carry an Error become captures, and other lines breadcrumbs. */
export function captureHooks(options: AdapterOptions = {}): { logMethod: LogMethod } {
  const capture = lineCapture(options);
  const logMethod: LogMethod = function (args, method, level) {
    capture(() => {
      const hasFields = typeof args[0] !== 'string';
      const [message, ...values] = interpolated(hasFields ? args.slice(1) : args);
      const error = level >= (this.levels.values.error ?? 50) ? errorAmong(args) : undefined;
      const rest = [...(hasFields ? args.slice(0, 1) : []), ...values.filter((value) => value !== error)];
      const data = rest.length > 1 ? rest : rest[0];
      return {
        level: this.levels.labels[level] ?? String(level),
        error,
        message,
        data,
        bindings: () => this.bindings(),
      };
    }, logMethod);
    method.apply(this, args);
  };
  return { logMethod };
}

/** Puts plain values into their places in the message: apart from it, the value of `password=%s` would have no name. */
function interpolated([message, ...values]: unknown[]): unknown[] {
  if (typeof message !== 'string' || values.length === 0) return [message, ...values];
  const objects: unknown[] = [];
  const text = message.replace(/%[sdifjoO%]/g, (place) => {
    if (place === '%%' || values.length === 0) return place === '%%' ? '%' : place;
    const value = values.shift();
    if (Object(value) !== value) return String(value);
    objects.push(value);
    return 'an object';
  });
  return [text, ...objects, ...values];
}
