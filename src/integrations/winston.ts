import { check, expecting } from '../capture/config/validation.js';
import { isError } from '../render/errors.js';
import { isReadable, ownProperty, stringProperty } from '../render/reflect.js';
import { type AdapterOptions, adapt } from './adapter.js';
import { errorAmong } from './line-arguments.js';
import { type LogLine, takeLine } from './log-lines.js';

interface Logger {
  levels: Record<string, number>;
  // biome-ignore lint/suspicious/noExplicitAny: a stream's overloads
  write(...args: any[]): boolean;
  isLevelEnabled(level: string): boolean;
}

const SPLAT = Symbol.for('splat');

/**
 * Turns the error-level calls that carry an Error, of a logger and its children, into captures, and its other lines
 * into breadcrumbs. Returns a function that undoes it.
 */
export function captureLogger(logger: Logger, options: AdapterOptions = {}): () => void {
  check(
    logger,
    expecting('the logger from winston.createLogger(), which covers its children', isRoot),
    "captureLogger's first argument",
  );
  const adapted = adapt(options);
  adapted.internals.separateRequests();
  const { write } = logger;
  let isOn = true;
  // A format or transport would see a line only when the stream gets to it, which may be in another request's flow.
  logger.write = function capturingWrite(info: unknown, ...rest: unknown[]): boolean {
    adapted.internals.contain('Capturing a log line', () => {
      const line = isOn && isReadable(info) && lineOf(info, logger);
      if (line) takeLine(adapted, line, capturingWrite);
    });
    return write.call(this, info, ...rest);
  };
  return () => {
    isOn = false;
  };
}

function isRoot(logger: unknown): boolean {
  return (
    typeof (logger as Logger | undefined)?.write === 'function' &&
    Object.getOwnPropertyDescriptor(logger, 'write')?.writable !== false
  );
}

function lineOf(info: object, logger: Logger): LogLine | undefined {
  const level = stringProperty(info, 'level') ?? 'info';
  const splat = ownProperty(info, SPLAT);
  const isErrorLevel = (logger.levels[level] ?? Infinity) <= (logger.levels.error ?? 0);
  const found = errorAmong([info, ...(Array.isArray(splat) ? splat : [])], isErrorLevel);
  const error = isErrorLevel ? (found && !found.isCopy ? found.error : rebuiltError(info)) : undefined;
  if (!error && !logger.isLevelEnabled(level)) return undefined;
  if (isError(info))
    return {
      level,
      isErrorLevel,
      error,
      content: () => ({ message: error ? undefined : stringProperty(info, 'message'), values: [info] }),
    };
  // Copied, because formats go on to change the line.
  const fields = Object.entries<PropertyDescriptor>(Object.getOwnPropertyDescriptors(info)).filter(
    ([name]) => !['level', 'message', 'stack'].includes(name),
  );
  const message = ownProperty(info, 'message');
  const data = fields.length > 0 ? Object.defineProperties({}, Object.fromEntries(fields)) : undefined;
  return {
    level,
    isErrorLevel,
    error,
    content: () => ({
      message: message === error ? undefined : message,
      values: [data ?? (typeof message === 'object' ? message : undefined)],
    }),
  };
}

/** A child logger passes on only an error's message, stack and fields. */
function rebuiltError(info: object): Error | undefined {
  const [stack, message, code] = ['stack', 'message', 'code'].map((key) => stringProperty(info, key));
  if (stack === undefined || !stack.includes('\n    at ')) return undefined;
  const cause = ownProperty(info, 'cause');
  const error = new Error(message, cause === undefined ? undefined : { cause });
  return Object.assign(error, { name: /^\w+/.exec(stack)?.[0] ?? 'Error', stack }, code && { code });
}
