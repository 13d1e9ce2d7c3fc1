import { type AdapterOptions, adapt } from './adapter.js';
import { errorAmong, lineOfArguments } from './line-arguments.js';
import { takeLine } from './log-lines.js';

interface Logger {
  levels: { labels: Record<number, string>; values: Record<string, number> };
  bindings(): unknown;
}

// biome-ignore lint/suspicious/noExplicitAny: pino's own types for these differ between its versions
type LogMethod = (this: Logger, args: any[], method: (...args: any[]) => void, level: number) => void;

/** For pino's `hooks` option. Error-level calls that carry an Error become captures, and other lines breadcrumbs. */
export function captureHooks(options: AdapterOptions = {}): { logMethod: LogMethod } {
  const adapted = adapt(options);
  adapted.internals.separateRequests();
  const logMethod: LogMethod = function (args, method, level) {
    adapted.internals.contain('Capturing a log line', () => {
      const fields = typeof args[0] === 'string' ? [] : args.slice(0, 1);
      const isErrorLevel = level >= (this.levels.values.error ?? 50);
      const line = lineOfArguments(this.levels.labels[level] ?? String(level), isErrorLevel, args.slice(fields.length));
      const content = () => {
        const { message, values } = line.content();
        return { message, values: [...fields, ...values], bindings: this.bindings() };
      };
      takeLine(adapted, { ...line, ...errorAmong(args, isErrorLevel), content }, logMethod);
    });
    method.apply(this, args);
  };
  return { logMethod };
}
