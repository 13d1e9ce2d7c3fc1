import type { Origin } from '../log/origin.js';
import type { Language } from './grammar.js';

/** One stack trace as it was found, without the log's prefixes. */
export interface Trace {
  language: Language;
  /** From the error's name on. */
  lines: string[];
  origin: Origin;
  /** What may hold its time, the likeliest first. */
  times: unknown[];
  /** What the application logged with it: some text, or the other fields of a JSON line. */
  context?: unknown;
  /** The error's own fields, in a JSON line. */
  fields?: Record<string, unknown>;
  /** It is in a diagnostic report or a printed string, which often stands beside the error itself. */
  isRetold?: boolean;
  /** The application's folder, if the log says. */
  root?: string | undefined;
}
