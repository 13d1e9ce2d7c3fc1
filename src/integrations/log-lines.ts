import type { Ffdc } from '../capture/api.js';
import type { Crumb } from '../capture/flow.js';
import type { Internals } from '../capture/internals.js';
import { isPlain } from './line-arguments.js';

export interface LogLine {
  level: string;
  isErrorLevel: boolean;
  error?: object | undefined;
  /** The error was made from a stack's text. */
  isCopy?: boolean | undefined;
  /** Asked for only if an incident shows the line. */
  content(): { message: unknown; values: readonly unknown[]; bindings?: unknown };
}

/** What all loggers' adapters and watchers share. `boundary` is the function of ours that the logger called. */
export function takeLine(
  { instance, internals }: { instance: Ffdc; internals: Internals },
  line: LogLine,
  boundary: CallableFunction,
): void {
  const { error, isErrorLevel, isCopy } = line;
  // An older copy of the package may have made the instance.
  const { sightings, flows } = internals as Partial<Internals>;
  if (error && sightings?.isWatching) {
    sightings.see({ by: isErrorLevel ? 'log' : 'mention', error, isCopy, boundary, context: () => contextOf(line) });
  } else if (error && isErrorLevel && !internals.isCountedElsewhere(error, 'logger')) {
    const { sourceId, probeId } = internals.siteOf(error) ?? internals.siteOfCaller(boundary);
    const guard = instance.guard(error, undefined, sourceId, probeId);
    if (guard.isLoggable()) guard.log(...contextOf(line));
  }
  if (error && isErrorLevel) return;
  const crumb = new LineCrumb(line);
  if (flows) flows.add(crumb);
  else instance.breadcrumb(crumb.message, crumb.data);
}

class LineCrumb implements Crumb {
  readonly time = Date.now();
  readonly #line: LogLine;

  constructor(line: LogLine) {
    this.#line = line;
  }

  get message(): string {
    const { message } = this.#line.content();
    return typeof message === 'string' ? `${this.#line.level}: ${message}` : this.#line.level;
  }

  get data(): unknown {
    const values = this.#line.content().values.filter(isWorthKeeping);
    return values.length > 1 ? values : values[0];
  }
}

function contextOf({ content, error }: LogLine): unknown[] {
  const { message, values, bindings } = content();
  return [message, ...values.map((value) => withoutError(value, error)), bindings].filter(isWorthKeeping);
}

function withoutError(data: unknown, error: unknown): unknown {
  if (!isPlain(data)) return data === error ? undefined : data;
  const others = Object.entries(Object.getOwnPropertyDescriptors(data)).filter(([, { value }]) => value !== error);
  return Object.defineProperties({}, Object.fromEntries(others));
}

function isWorthKeeping(value: unknown): boolean {
  return value !== undefined && value !== '' && !(isPlain(value) && Object.keys(value).length === 0);
}
