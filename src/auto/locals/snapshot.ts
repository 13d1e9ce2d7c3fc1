import type { Position, Variable } from '../../capture/incident/locals.js';
import type { FoundSecrets } from '../../render/copy/found-secrets.js';
import type { Code } from './code.js';
import type { Extent } from './script-text.js';

export const MAX_FRAMES = 5;

/** One of the application's frames, from notes or from a pause. Positions are those of the code as written. */
export interface FrameSnapshot {
  code(): Code;
  name: string;
  /** Its function. Absent for a module's top level. */
  extent: Extent | undefined;
  /** Where it was. Notes may tell only the `range`, and the error's stack the rest. */
  at: Position | undefined;
  range?: NotedRange | undefined;
  self: unknown;
  /** Innermost first. */
  scopes: ScopeSnapshot[];
  /** It was awaiting the failure. */
  isAwaiting?: true | undefined;
  /** Set once the values are copies, from which these could not be found. */
  copied?: {
    paths: Variable[];
    privateFields: Map<unknown, Record<string, unknown>>;
    secrets: FoundSecrets | undefined;
  };
}

/** The statements that an error came from. */
export interface NotedRange extends Extent {
  kind: 'new' | 'throw' | 'passed';
  /** Whether any of them awaits, and where if that is only one. */
  awaits: boolean;
  awaitAt: Position | undefined;
  /** The functions that are written inside them. */
  functions: Extent[];
}

export interface ScopeSnapshot {
  kind: 'own' | 'closure' | 'module';
  extent: Extent;
  /** The values that the variables had. The objects among them are the application's own, and live on. */
  variables: [name: string, value: unknown][];
}
