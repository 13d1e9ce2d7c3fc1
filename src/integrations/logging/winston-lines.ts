import { ownHeading } from '../../record/stacks/heading.js';
import { isError } from '../../render/errors.js';
import { isReadable, ownProperty, stringProperty } from '../../render/reflect.js';
import { errorAmong } from './line-arguments.js';
import type { LineContent, LogLine } from './log-line.js';
import { asPrinted, nothingHidden } from './printed-fields.js';

export interface WinstonLogger {
  levels: Record<string, number>;
  // biome-ignore lint/suspicious/noExplicitAny: a stream's overloads
  write(...args: any[]): boolean;
  isLevelEnabled(level: string): boolean;
}

interface Stream extends WinstonLogger {
  push(...args: unknown[]): boolean;
  _transformState?: { writechunk?: unknown };
}

/** One line before and after the logger's format has run. */
interface FormattedLine {
  /** A copy, since formats change what they are given. */
  given: Record<string, unknown>;
  formatted?: unknown;
  onFormatted?: () => void;
}

interface LineReceiver {
  contain(work: () => void): void;
  take(line: LogLine, boundary: CallableFunction): void;
  isOn(): boolean;
}

const SPLAT = Symbol.for('splat');
const STANDARD_FIELDS = ['level', 'message', 'stack', 'timestamp'];

/**
 * Takes the lines of a logger, or of all loggers if `owner` is their prototype. A line is taken in `write`, since the
 * stream may format it later, in another request's async context. It is shown as the format leaves it, which may be
 * redacted.
 */
export function followWinston(owner: WinstonLogger, { contain, take, isOn }: LineReceiver): void {
  const { write, push } = owner as Stream;
  const formattings = new WeakMap<object, FormattedLine>();

  function capturingWrite(this: Stream, info: unknown, ...rest: unknown[]): boolean {
    let line: LogLine | undefined;
    contain(() => {
      if (!isOn() || !isReadable(info)) return;
      const formatting = { given: fieldsOf(info, []) };
      line = lineOf(info, this, formatting);
      if (line) formattings.set(info, formatting);
    });
    try {
      return write.call(this, info, ...rest);
    } finally {
      contain(() => line && take(line, capturingWrite));
    }
  }

  function recordingPush(this: Stream, formatted: unknown, ...rest: unknown[]): boolean {
    const info = this._transformState?.writechunk as object;
    const formatting = formattings.get(info);
    formattings.delete(info);
    if (formatting) formatting.formatted = formatted;
    formatting?.onFormatted?.();
    return push.call(this, formatted, ...rest);
  }

  const method = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });
  Object.defineProperties(owner, { write: method(capturingWrite), push: method(recordingPush) });
}

function lineOf(info: object, logger: WinstonLogger, formatting: FormattedLine): LogLine | undefined {
  const level = stringProperty(info, 'level') ?? 'info';
  const splat = ownProperty(info, SPLAT);
  const isErrorLevel = (logger.levels[level] ?? Infinity) <= (logger.levels.error ?? 0);
  if (!isErrorLevel && !logger.isLevelEnabled(level)) return undefined;
  const found = errorAmong([info, ...(Array.isArray(splat) ? splat : [])], isErrorLevel);
  const error = (found?.isCopy && rebuiltError(info)) || found?.error;
  const whenFormatted = (callback: () => void): void => {
    if (formatting.formatted === undefined) formatting.onFormatted = callback;
    else callback();
  };
  const content = (): LineContent => contentOf(info, error, formatting);
  return { level, isErrorLevel, error, isCopy: found?.isCopy, texts: found?.texts, content, whenFormatted };
}

/** A line that the format has dropped, or has yet to see, shows no fields. */
function contentOf(info: object, error: unknown, { given, formatted }: FormattedLine): LineContent {
  if (!isReadable(formatted)) return { message: undefined, values: [] };
  const hidden = nothingHidden();
  const shown = fieldsOf(formatted, STANDARD_FIELDS);
  for (const [key, value] of Object.entries(shown)) asPrinted(given[key], value, hidden, [key]);
  const [message, original] = [ownProperty(formatted, 'message'), given.message];
  if (info === error) return { message: undefined, values: [], hidden };
  const values = [shown, ...(typeof message === 'object' && message !== error ? [message] : [])];
  return { message: typeof message === 'string' && !isError(original) ? message : undefined, values, hidden };
}

function fieldsOf(info: object, except: readonly string[]): Record<string, unknown> {
  const fields: Record<string, unknown> = {};
  for (const key of Object.keys(info)) if (!except.includes(key)) fields[key] = ownProperty(info, key);
  return fields;
}

/** A child logger passes on only an error's message, stack and fields. */
function rebuiltError(info: object): Error | undefined {
  const [stack, message, code] = ['stack', 'message', 'code'].map((key) => stringProperty(info, key));
  if (stack === undefined || !stack.includes('\n    at ')) return undefined;
  const cause = ownProperty(info, 'cause');
  const error = new Error(message, cause === undefined ? undefined : { cause });
  return Object.assign(error, { name: ownHeading(stack)?.name ?? 'Error', stack }, code && { code });
}
