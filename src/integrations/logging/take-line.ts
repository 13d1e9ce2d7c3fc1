import type { Ffdc } from '../../capture/api.js';
import type { LoggerReport } from '../../capture/failures/error-report.js';
import { HIDDEN } from '../../capture/hidden.js';
import type { Internals } from '../../capture/internals.js';
import type { Step } from '../../capture/requests/breadcrumb.js';
import { someKeysOf } from '../../render/keys.js';
import { ownProperty } from '../../render/reflect.js';
import { isPlain } from './line-arguments.js';
import type { LogLine } from './log-line.js';
import { errorInText } from './stack-text.js';

export interface LineTaker {
  readonly instance: Ffdc;
  readonly internals: Internals;
  /** Set by the watcher `catches`. Finds the caught error whose message one of a line's texts holds. */
  errorQuotedIn?: (
    texts: readonly string[],
    boundary: CallableFunction,
  ) => Pick<LoggerReport, 'error' | 'secrets'> | undefined;
}

/** What all loggers' adapters and watchers share. `boundary` is the function of ours that the logger called. */
export function takeLine(
  { instance, internals, errorQuotedIn }: LineTaker,
  line: LogLine,
  boundary: CallableFunction,
): void {
  const { isErrorLevel, isCopy, texts } = line;
  const quoted = isErrorLevel && texts && !line.error ? errorQuotedIn?.(texts, boundary) : undefined;
  const error = line.error ?? quoted?.error;
  const { sightings: reports, flows } = internals;
  if (error && reports.isWatching) {
    reports.see({
      by: isErrorLevel ? 'log' : 'mention',
      error,
      isCopy,
      ...quoted,
      boundary,
      context: () => contextOf(line),
    });
  } else if (error && isErrorLevel && !internals.isCountedElsewhere(error, 'logger')) {
    const { sourceId, probeId } = internals.siteOf(error) ?? internals.siteOfCaller(boundary);
    const guard = instance.guard(error, undefined, sourceId, probeId);
    if (guard.isLoggable()) guard.log(...contextOf(line));
  }
  if (!error || !isErrorLevel) addBreadcrumb(flows, line);
}

/** Whether `ffdc/auto` takes this logger's lines already. */
export function isCovered({ sightings: reports }: Internals, logger: string): boolean {
  return reports.covered.has(logger);
}

function addBreadcrumb(flows: Internals['flows'], line: LogLine): void {
  const time = Date.now();
  const fill = flows.reserve(time, line.level);
  const complete = (): void => fill?.(() => stepOf(line, time));
  if (line.whenFormatted) line.whenFormatted(complete);
  else complete();
}

function stepOf({ level, content }: LogLine, time: number): Step {
  const { message, values, hidden } = content();
  const kept = values.filter(isWorthKeeping);
  const data = kept.length > 1 ? kept : kept[0];
  return { time, message: typeof message === 'string' ? `${level}: ${message}` : level, data, hidden };
}

function contextOf({ content, error, isCopy }: LogLine): unknown[] {
  const { message, values, bindings, hidden } = content();
  const text = typeof message === 'string' && isCopy ? (errorInText(message)?.before ?? message) : message;
  const shown = [text, ...values.map((value) => withoutError(value, error)), bindings].filter(isWorthKeeping);
  const hides = hidden && Object.values(hidden).some(({ length }) => length > 0);
  return hides ? [...shown, { [HIDDEN]: hidden }] : shown;
}

function withoutError(data: unknown, error: unknown): unknown {
  if (!isPlain(data)) return data === error ? undefined : data;
  if (!someKeysOf(data).some((key) => ownProperty(data, key) === error)) return data;
  const others = Object.entries(Object.getOwnPropertyDescriptors(data)).filter(([, { value }]) => value !== error);
  return Object.defineProperties({}, Object.fromEntries(others));
}

function isWorthKeeping(value: unknown): boolean {
  return value !== undefined && value !== '' && !(isPlain(value) && someKeysOf(value).length === 0);
}
