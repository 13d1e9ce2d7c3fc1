import { types } from 'node:util';
import { comparePositions, type Position, type Variable } from '../../capture/incident/locals.js';
import { firstKeysOf } from '../../render/keys.js';
import { GETTER, isReadable, ownProperty, property } from '../../render/reflect.js';
import type { Code } from './code.js';
import { isEverything, pathsIn } from './paths.js';
import type { PrivateFields } from './private-fields.js';
import { type Extent, type Token, WHOLE_SCRIPT } from './script-text.js';
import type { FrameSnapshot, ScopeSnapshot } from './snapshot.js';
import { sourceNames } from './source-names.js';

const MAX_SHOWN = 40;
const MAX_PATHS = 6;

/** A closure with more variables than this is a bundler's wrapper around a module. */
const MAX_CLOSURE_SIZE = 20;

/** How far to each side of the frame's column its line is read. It matters in minified code. */
const NEARBY_COLUMNS = 120;
const NEARBY_LINES = 4;

/**
 * A frame's variables, those that its statement names first. A module's variables are shown only where the statement
 * names them, or where the module's top level is itself the frame that failed. `byName` has them by their names in the
 * code that runs.
 */
export function variablesOf(
  frame: FrameSnapshot,
  at: Position,
  isInnermost: boolean,
  fields: PrivateFields,
): { variables: Variable[]; byName: Map<string, Variable> } {
  const [code, { copied }] = [frame.code(), frame];
  const tokens = [...code.text.tokens(statementAt(at, frame.extent ?? WHOLE_SCRIPT, code))];
  const nearby = tokens.map(({ text }) => text);
  const byName = new Map<string, Variable>();
  for (const scope of frame.scopes) {
    const bindings = scope.variables.filter(([name]) => !byName.has(name));
    const renamed = sourceNames(code, scope.extent, new Set(bindings.map(([name]) => name)));
    const isWide = scope.kind === 'module' || (scope.kind === 'closure' && bindings.length > MAX_CLOSURE_SIZE);
    for (const [generated, value] of bindings) {
      // An error that is caught and thrown on keeps the values of its first throw.
      if (byName.has(generated)) continue;
      const [name = generated, ...aliases] = renamed.get(generated) ?? [];
      const isRelevant = !isWide || nearby.includes(generated) || (isInnermost && !frame.extent);
      const isShown = isRelevant && !isEverything(value) && !isCode(value, scope.kind);
      byName.set(generated, { name, value, aliases, isShown });
    }
  }
  if (showsSelf(frame, code)) byName.set('this', { name: 'this', value: frame.self, aliases: [], isShown: true });
  const named = nearestFirst(tokens, at).flatMap((word) => byName.get(word) ?? []);
  const statement = nearby.join('');
  const paths =
    copied?.paths
      .filter(({ name }) => statement.includes(name))
      .slice(0, MAX_PATHS)
      .map((path) => ({ ...path })) ?? pathsIn(nearby, byName, fields.of, MAX_PATHS);
  const privateFieldsOf = copied ? (value: unknown) => copied.privateFields.get(value) : fields.of;
  let room = MAX_SHOWN;
  const variables = [...new Set([...paths, ...named, ...byName.values()])];
  for (const variable of variables) {
    variable.isShown &&= room-- > 0;
    variable.privateFields = variable.isShown ? privateFieldsOf(variable.value) : undefined;
  }
  return { variables, byName };
}

/** V8 points at the property or call that failed. What it was taken from stands just before it. */
function nearestFirst(tokens: readonly Token[], place: Position): string[] {
  const middle = tokens.filter(({ at }) => comparePositions(at, place) < 0).length;
  return tokens
    .map(({ text }, index) => ({ text, distance: index < middle ? middle - index : 3 * (index - middle) }))
    .sort((a, b) => a.distance - b.distance)
    .map(({ text }) => text);
}

/** A callback's `this` is often a timer or a socket that it knows nothing of. */
function showsSelf({ self, name, extent, range }: FrameSnapshot, code: Code): boolean {
  if (!extent || self === undefined || isEverything(self)) return false;
  // A note has `this` only in a method, or in a function that uses it.
  if (range) return typeof self !== 'function';
  const isMethod = typeof property(self, name) === 'function' && !isCode(self, 'module') && !name.startsWith('_on');
  return isMethod || wordsIn(code, extent).includes('this');
}

/** A function; or, outside the frame's own scope, an imported module, which holds mostly functions. */
export function isCode(value: unknown, scope: ScopeSnapshot['kind']): boolean {
  if (typeof value === 'function') return true;
  if (scope === 'own' || !isReadable(value)) return false;
  if (types.isModuleNamespaceObject(value)) return true;
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  const names = firstKeysOf(value, 50);
  const members = names.map((name) => ownProperty(value, name));
  return members.filter((member) => typeof member === 'function' || member === GETTER).length > names.length / 2;
}

/** The frame's line, with those that a chain of calls or a list of arguments spreads over. */
function statementAt([line, column]: Position, extent: Extent, { text: { lines } }: Code): Extent {
  const continues = (next: number): boolean => {
    const [before = '', after = ''] = [lines[next - 2]?.slice(-20), lines[next - 1]?.slice(0, 80)];
    return /^\s*[.?:&|+]/.test(after) || /(?:[(,=?:&|+[]|[(=,] ?\{)\s*$/.test(before);
  };
  let [first, last] = [line, line];
  while (first > Math.max(extent.start[0], line - NEARBY_LINES) && continues(first)) first--;
  while (last < Math.min(extent.end[0], line + NEARBY_LINES) && continues(last + 1)) last++;
  const from = Math.max(first === extent.start[0] ? extent.start[1] : 1, first === line ? column - NEARBY_COLUMNS : 1);
  const to = Math.min(last === extent.end[0] ? extent.end[1] : Infinity, column + NEARBY_COLUMNS);
  return { start: [first, from], end: [last, to] };
}

function wordsIn({ text }: Code, extent: Extent): string[] {
  return Array.from(text.tokens(extent), (token) => token.text);
}
