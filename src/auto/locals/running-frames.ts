import type { Debugger } from 'node:inspector';
import type { Position } from '../../capture/incident/locals.js';
import type { Paused } from '../../integrations/inspector/pause.js';
import type { Frame } from '../../record/value.js';
import { GETTER, ownProperty, THREW } from '../../render/reflect.js';
import { INSERTION_START, NOTE_FUNCTION } from '../rewriting/plan.js';
import type { RewrittenScript, RewrittenScripts } from '../rewriting/scripts.js';
import { Code, codeOf, frameOfScript } from './code.js';
import { type Extent, WHOLE_SCRIPT } from './script-text.js';
import { type FrameSnapshot, MAX_FRAMES, type ScopeSnapshot } from './snapshot.js';

/** `with` is left out, whose object can be a proxy, and so are the global variables. */
const SCOPE_TYPES = new Set(['local', 'block', 'catch', 'closure', 'module']);
const MAX_VARIABLES = 2000;
const COMMONJS_PARAMETERS = new Set(['exports', 'require', 'module', '__filename', '__dirname']);

/** Takes the top frames of a pause that lie in wanted files. Some may be helpers for logging, so it takes extra ones. */
export function runningFrames(
  { connection, callFrames, scripts: parsed }: Paused,
  scripts: RewrittenScripts,
  root: string,
  isWanted: (file: Frame) => boolean,
): FrameSnapshot[] {
  const frames: FrameSnapshot[] = [];
  for (const frame of callFrames) {
    const { scriptId } = frame.location;
    const { url, length } = parsed.get(scriptId) ?? {};
    if (!url || !isWanted(frameOfScript(url, root))) continue;
    const name = url.startsWith('file:') ? process.getBuiltinModule('node:url').fileURLToPath(url) : url;
    const script = (scripts.named(url) ?? scripts.named(name))?.find(({ text }) => text.length === length);
    const scopes = frame.scopeChain.filter(({ type }) => SCOPE_TYPES.has(type));
    try {
      const [self, ...objects] = connection.valuesOf([frame.this, ...scopes.map(({ object }) => object)]);
      const code = script
        ? codeOf.bind(undefined, script, root)
        : codeGetter(
            url,
            connection.post<Debugger.GetScriptSourceReturnType>('Debugger.getScriptSource', { scriptId }).scriptSource,
            root,
          );
      if (frames.push({ ...snapshotOf(frame, scopes, objects as object[], script), code, self }) === 2 * MAX_FRAMES)
        break;
    } catch (failure) {
      // The inspector hands nothing over from a context of `node:vm`.
      if (!(failure as Error).message.includes('same JavaScript world')) throw failure;
    }
  }
  return frames;
}

function codeGetter(url: string, source: string, root: string): () => Code {
  let code: Code | undefined;
  return () => (code ??= new Code(url, source, root));
}

function snapshotOf(
  frame: Debugger.CallFrame,
  scopes: Debugger.Scope[],
  objects: object[],
  script: RewrittenScript | undefined,
): Omit<FrameSnapshot, 'code' | 'self'> {
  const positionOf = ({ lineNumber, columnNumber = 0 }: Debugger.Location): Position => [
    lineNumber + 1,
    script?.writtenColumn(lineNumber + 1, columnNumber + 1) ?? columnNumber + 1,
  ];
  const extentOf = ({ startLocation: start, endLocation: end }: Debugger.Scope): Extent =>
    start && end ? { start: positionOf(start), end: positionOf(end) } : WHOLE_SCRIPT;
  const local = scopes.findIndex(({ type }) => type === 'local');
  const kinds = scopes.map((scope, index): ScopeSnapshot['kind'] =>
    isModule(scope) ? 'module' : local >= 0 && index > local ? 'closure' : 'own',
  );
  // The variables in an inserted `try` block belong to the scope around it.
  for (let index = scopes.length - 1; index >= 0; index--)
    if (isInserted(scopes[index] as Debugger.Scope, script)) kinds[index] = kinds[index + 1] ?? 'module';
  return {
    name: frame.functionName,
    at: positionOf(frame.location),
    extent: kinds[local] === 'own' ? extentOf(scopes[local] as Debugger.Scope) : undefined,
    scopes: scopes.map((scope, index) => {
      const kind = kinds[index] as ScopeSnapshot['kind'];
      return { kind, extent: extentOf(scope), variables: variablesIn(objects[index] as object, kind) };
    }),
  };
}

/** A variable that optimised code is done with cannot be read, or reads as `undefined`, so that value is left out. */
function variablesIn(object: object, kind: ScopeSnapshot['kind']): ScopeSnapshot['variables'] {
  return Object.getOwnPropertyNames(object)
    .filter((name) => !name.startsWith(NOTE_FUNCTION))
    .slice(0, MAX_VARIABLES)
    .filter((name) => kind !== 'module' || !COMMONJS_PARAMETERS.has(name))
    .map((name): [string, unknown] => [name, ownProperty(object, name)])
    .filter(([, value]) => value !== THREW && value !== GETTER && value !== undefined);
}

/** A CommonJS module is a function without a name that begins with the file. */
function isModule({ type, name, startLocation: start }: Debugger.Scope): boolean {
  if (type === 'module') return true;
  return (type === 'local' || type === 'closure') && !name && !start?.lineNumber && !start?.columnNumber;
}

function isInserted({ type, startLocation: start }: Debugger.Scope, script: RewrittenScript | undefined): boolean {
  if (!script || !start || type !== 'block') return false;
  const [line, column] = [start.lineNumber + 1, (start.columnNumber ?? 0) + 1];
  return (
    script.lineText(line).includes(INSERTION_START) &&
    script.writtenColumn(line, column) === script.writtenColumn(line, column + 1)
  );
}
