import type { Ffdc } from '../../capture/api.js';
import { HIDDEN, type Hidden } from '../../capture/hidden.js';
import type { Internals } from '../../capture/internals.js';
import type { KeptBreadcrumb } from '../../capture/requests/flow.js';
import { isPlain } from './line-arguments.js';
import { errorInText } from './stack-text.js';

export interface LogLine {
  level: string;
  isErrorLevel: boolean;
  error?: object | undefined;
  /** The error was made from a stack's text. */
  isCopy?: boolean | undefined;
  /** Asked for only if an incident shows the line. */
  content(): LineContent;
}

export interface LineContent {
  message: unknown;
  values: readonly unknown[];
  /** What the logger adds to all its lines. */
  bindings?: unknown;
  hidden?: Hidden;
}

/** What all loggers' adapters and watchers share. `boundary` is the function of ours that the logger called. */
export function takeLine(
  { instance, internals }: { instance: Ffdc; internals: Internals },
  line: LogLine,
  boundary: CallableFunction,
): void {
  const { error, isErrorLevel, isCopy } = line;
  // An older copy of the package may have made the instance.
  const { sightings: reports, flows } = internals as Partial<Internals>;
  if (error && reports?.isWatching) {
    reports.see({ by: isErrorLevel ? 'log' : 'mention', error, isCopy, boundary, context: () => contextOf(line) });
  } else if (error && isErrorLevel && !internals.isCountedElsewhere(error, 'logger')) {
    const { sourceId, probeId } = internals.siteOf(error) ?? internals.siteOfCaller(boundary);
    const guard = instance.guard(error, undefined, sourceId, probeId);
    if (guard.isLoggable()) guard.log(...contextOf(line));
  }
  if (error && isErrorLevel) return;
  const crumb = new LineBreadcrumb(line);
  if (flows) flows.add(crumb);
  else instance.breadcrumb(crumb.message, crumb.data);
}

/** Whether `ffdc/auto` takes this logger's lines already. */
export function isCovered({ sightings: reports }: Partial<Internals>, logger: string): boolean {
  return reports?.covered.has(logger) === true;
}

class LineBreadcrumb implements KeptBreadcrumb {
  readonly time = Date.now();
  readonly #line: LogLine;
  #known: LineContent | undefined;

  constructor(line: LogLine) {
    this.#line = line;
  }

  get #content(): LineContent {
    this.#known ??= this.#line.content();
    return this.#known;
  }

  get hidden(): Hidden | undefined {
    return this.#content.hidden;
  }

  get message(): string {
    const { message } = this.#content;
    return typeof message === 'string' ? `${this.#line.level}: ${message}` : this.#line.level;
  }

  get data(): unknown {
    const values = this.#content.values.filter(isWorthKeeping);
    return values.length > 1 ? values : values[0];
  }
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
  const others = Object.entries(Object.getOwnPropertyDescriptors(data)).filter(([, { value }]) => value !== error);
  return Object.defineProperties({}, Object.fromEntries(others));
}

function isWorthKeeping(value: unknown): boolean {
  return value !== undefined && value !== '' && !(isPlain(value) && Object.keys(value).length === 0);
}
