import type { LineSource } from '../log/line-source.js';
import type { Language } from './grammar.js';

/** One stack trace as it was found, without the log's prefixes. */
export interface Trace {
  language: Language;
  /** The trace's lines, starting at the error's name. */
  lines: string[];
  origin: LineSource;
  /** Values that may contain the trace's time, the most likely first. */
  times: unknown[];
  /** What the application logged with the error: some text, or the other fields of a JSON line. */
  context?: unknown;
  /** The error's own fields, in a JSON line. */
  fields?: Record<string, unknown>;
  /** The trace is in a diagnostic report or an inspected string, which often repeats an error printed next to it. */
  mayBeCopy?: boolean;
  /** The application's root folder, if the log states it. */
  root?: string | undefined;
}
