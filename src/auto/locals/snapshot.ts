import type { Debugger, Runtime } from 'node:inspector';
import type { Position } from '../../capture/incident/locals.js';
import type { Connection } from '../inspector/connection.js';
import { type Extent, positionOf, WHOLE_SCRIPT } from './script-text.js';
import type { Scripts } from './scripts.js';

/** One of the application's frames at a pause. Nothing is read from it until an incident needs it. */
export interface FrameSnapshot {
  scriptId: string;
  name: string;
  at: Position;
  /** Its function. Absent for a module's top level. */
  extent: Extent | undefined;
  self: unknown;
  /** Innermost first. */
  scopes: ScopeSnapshot[];
  /** It was awaiting the failure, and was seen as that ended it. */
  isAwaiting?: true;
}

export interface ScopeSnapshot {
  kind: 'own' | 'closure' | 'module';
  extent: Extent;
  /** V8's copy of the bindings. The objects in them are the application's own, and live on. */
  variables: object;
}

export const MAX_FRAMES = 5;

/** `with` is left out, whose object can be a proxy, and so is the global object. */
const SCOPE_TYPES = new Set(['local', 'block', 'catch', 'closure', 'module', 'script']);

/** Keeps the application's top frames, and gives the real value behind `thrown`. Only possible during the pause. */
export function takeSnapshot(
  connection: Connection,
  scripts: Scripts,
  callFrames: readonly Debugger.CallFrame[],
  thrown: Runtime.RemoteObject = { type: 'undefined' },
  orProgram = false,
): { thrown: unknown; frames: FrameSnapshot[] } | undefined {
  const chosen: Debugger.CallFrame[] = [];
  for (const frame of callFrames) {
    if (scripts.fileOf(frame.location.scriptId).app && chosen.push(frame) === MAX_FRAMES) break;
  }
  if (chosen.length === 0 && orProgram)
    chosen.push(...callFrames.filter(({ location }) => scripts.isOfProgram(location.scriptId)).slice(0, MAX_FRAMES));
  if (chosen.length === 0) return undefined;
  const remotes = chosen.flatMap((frame) => [frame.this, ...scopesOf(frame).map(({ object }) => object)]);
  const values = reachableValues(connection, [thrown, ...remotes]);
  if (!values) return undefined;
  const next = (): unknown => values.shift();
  return { thrown: next(), frames: chosen.map((frame) => snapshotOf(frame, next)) };
}

/** None if one of them belongs to a context of `node:vm`, from which the inspector hands nothing over. */
function reachableValues(connection: Connection, remotes: readonly Runtime.RemoteObject[]): unknown[] | undefined {
  try {
    return connection.valuesOf(remotes);
  } catch (failure) {
    if ((failure as Error).message.includes('same JavaScript world')) return undefined;
    throw failure;
  }
}

export function isSameFunction(a: FrameSnapshot, b: FrameSnapshot): boolean {
  return a.scriptId === b.scriptId && `${a.extent?.start}` === `${b.extent?.start}`;
}

/** The extent of a frame's function; none for a module's top level. */
export function extentOfFunction({ scopeChain }: Debugger.CallFrame): Extent | undefined {
  const local = scopeChain.find(({ type }) => type === 'local');
  return local && !isModule(local) ? extentOf(local) : undefined;
}

function snapshotOf(frame: Debugger.CallFrame, next: () => unknown): FrameSnapshot {
  const scopes = scopesOf(frame);
  const local = scopes.findIndex(({ type }) => type === 'local');
  return {
    scriptId: frame.location.scriptId,
    name: frame.functionName,
    at: positionOf(frame.location),
    extent: extentOfFunction(frame),
    self: next(),
    scopes: scopes.map((scope, index) => ({
      kind: isModule(scope) ? 'module' : local >= 0 && index > local ? 'closure' : 'own',
      extent: extentOf(scope),
      variables: next() as object,
    })),
  };
}

function scopesOf({ scopeChain }: Debugger.CallFrame): Debugger.Scope[] {
  return scopeChain.filter(({ type }) => SCOPE_TYPES.has(type));
}

/** A CommonJS module is a function without a name that begins with the file. */
function isModule({ type, name, startLocation: start }: Debugger.Scope): boolean {
  if (type === 'module' || type === 'script') return true;
  return (type === 'local' || type === 'closure') && !name && !start?.lineNumber && !start?.columnNumber;
}

function extentOf({ startLocation: start, endLocation: end }: Debugger.Scope): Extent {
  return start && end ? { start: positionOf(start), end: positionOf(end) } : WHOLE_SCRIPT;
}
