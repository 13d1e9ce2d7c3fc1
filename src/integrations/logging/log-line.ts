import type { Hidden } from '../../capture/hidden.js';

/** One call of any logger. */
export interface LogLine {
  level: string;
  isErrorLevel: boolean;
  error?: object | undefined;
  /** The error was made from a stack's text. */
  isCopy?: boolean | undefined;
  /** The strings of a line at the error level that has no error. */
  texts?: readonly string[] | undefined;
  /** Not called for a line that no breadcrumb or incident needs. */
  content(): LineContent;
  /** Calls back once `content` is complete. Without this, it is complete already. */
  whenFormatted?(callback: () => void): void;
}

export interface LineContent {
  message: unknown;
  values: readonly unknown[];
  /** What the logger adds to all its lines. */
  bindings?: unknown;
  hidden?: Hidden;
}
