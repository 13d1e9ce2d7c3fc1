import type { Frame } from '../../record/value.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import type { Redactor } from '../../render/redaction/redactor.js';

/** What the watcher `locals` offers the library. */
export interface LocalsSource {
  /**
   * Whether an incident of this error would have locals. If `isAtCall` says that the logging call is still on the
   * stack, those of the running frames may be taken now.
   */
  obtain(error: unknown, isAtCall: boolean): boolean;
  /** The application's frames at this very value's throw, or else at its logging call. */
  stackOf(thrown: unknown): LiveStack | undefined;
  /** A stack's line for the first of the application's functions that the error passed through. 0.2.0 lacks these two. */
  firstFrameOf?(error: unknown): string | undefined;
  /** The values of secret variables that its message holds. They are known even if the variables are not kept. */
  secretsOf?(error: unknown): readonly string[];
  /** The note for an incident that lacks locals. */
  explain(error: unknown): string | undefined;
}

export interface LiveStack {
  at: 'throw' | 'call';
  /** Innermost first. */
  frames: LiveFrame[];
  /** The callers that were awaiting the innermost frame, innermost first. */
  awaiting: LiveFrame[];
}

export interface LiveFrame {
  frame: Frame;
  /**
   * The frame's position in the source, if there is a source map, and in the code that ran. An error's stack may name
   * either.
   */
  places: Place[];
  variables: Variable[];
  /** The secrets that were met while the variables were copied. */
  secrets?: FoundSecrets | undefined;
  /** Reads the frame's code for further secrets. An older copy of the package has no such method. */
  secretsInCode?(redactor: Redactor, isSecret: (variable: Variable) => boolean): CodeSecrets;
}

export interface CodeSecrets {
  /** What the code hands to a call as a key or a password. */
  keys: unknown[];
  /** What it gives a secret name or column, or makes of a secret. */
  others: unknown[];
}

export type Position = readonly [line: number, column: number];

export interface Place {
  file: string | undefined;
  at: Position;
  /** The extent of the frame's function. */
  start: Position;
  end: Position;
}

/** The application's own value, neither rendered nor redacted. */
export interface Variable {
  name: string;
  value: unknown;
  /** Other names that the variable may have in the source. Any of them can make it a secret. */
  aliases: readonly string[];
  /** A variable that is not shown is still searched for secrets. */
  isShown: boolean;
  /** For a part of a variable, such as `rows[i]`: the objects and keys that lead to it. */
  steps?: readonly { holder: object; key: unknown }[];
  /** The value's own `#fields`. */
  privateFields?: Record<string, unknown> | undefined;
}

export function comparePositions(a: Position, b: Position): number {
  return a[0] - b[0] || a[1] - b[1];
}
