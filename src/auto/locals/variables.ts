import { types } from 'node:util';
import type { Variable } from '../../capture/incident/locals.js';
import { GETTER, isReadable, ownProperty, property, THREW } from '../../render/reflect.js';
import { type Extent, WHOLE_SCRIPT } from './script-text.js';
import type { Code } from './scripts.js';
import type { FrameSnapshot, ScopeSnapshot } from './snapshot.js';
import { sourceNames } from './source-names.js';

const MAX_SHOWN = 40;
const MAX_READ = 2000;

/** A closure with more variables than this is a bundler's wrapper around a module. */
const MAX_CLOSURE_SIZE = 20;

/** How far to each side of the frame's column its line is read. It matters in minified code. */
const NEARBY_COLUMNS = 120;

/** Items before this index are shown with their list. */
const FIRST_UNSHOWN_ITEM = 5;

const COMMONJS_PARAMETERS = new Set(['exports', 'require', 'module', '__filename', '__dirname']);

/**
 * A frame's variables, those that its line names first. A module's variables are shown only where the line names
 * them, or where the module's top level is itself the frame that failed.
 */
export function variablesOf(frame: FrameSnapshot, code: Code, isInnermost: boolean): Variable[] {
  const nearby = wordsIn(code, nearbyExtent(frame));
  const byName = new Map<string, Variable>();
  for (const scope of frame.scopes) {
    const bindings = bindingsOf(scope).filter(([name]) => !byName.has(name));
    const renamed = sourceNames(code, scope.extent, new Set(bindings.map(([name]) => name)));
    const isWide = scope.kind === 'module' || (scope.kind === 'closure' && bindings.length > MAX_CLOSURE_SIZE);
    for (const [generated, value] of bindings) {
      const [name = generated, ...aliases] = renamed.get(generated) ?? [];
      const isRelevant = !isWide || nearby.includes(generated) || (isInnermost && !frame.extent);
      const isShown = isRelevant && !isEverything(value) && (scope.kind === 'own' || !isCode(value));
      byName.set(generated, { name, value, aliases, isShown });
    }
  }
  if (showsSelf(frame, code)) byName.set('this', { name: 'this', value: frame.self, aliases: [], isShown: true });
  const named = nearby.flatMap((word) => byName.get(word) ?? []);
  let room = MAX_SHOWN;
  return [...new Set([...indexedItems(nearby, byName), ...named, ...byName.values()])].map((variable) => ({
    ...variable,
    isShown: variable.isShown && room-- > 0,
  }));
}

/** From Node.js 22 on, a variable that is optimised out or not set yet cannot be read. */
function bindingsOf({ kind, variables }: ScopeSnapshot): [string, unknown][] {
  return Object.getOwnPropertyNames(variables)
    .slice(0, MAX_READ)
    .filter((name) => kind !== 'module' || !COMMONJS_PARAMETERS.has(name))
    .map((name): [string, unknown] => [name, ownProperty(variables, name)])
    .filter(([, value]) => value !== THREW && value !== GETTER);
}

/** In `rows[i]`, the item that matters may lie far beyond those that are shown of `rows`. */
function indexedItems(words: readonly string[], byName: ReadonlyMap<string, Variable>): Variable[] {
  const items = new Map<string, Variable>();
  for (const [at, word] of words.entries()) {
    const list = byName.get(word);
    const index = words[at + 1] === '[' && words[at + 3] === ']' ? byName.get(words[at + 2] ?? '') : undefined;
    if (!list || !isReadable(list.value) || !Array.isArray(list.value)) continue;
    if (typeof index?.value !== 'number' || index.value < FIRST_UNSHOWN_ITEM) continue;
    const name = `${list.name}[${index.name}]`;
    const aliases = [list.name, ...list.aliases];
    items.set(name, { name, value: ownProperty(list.value, index.value), aliases, isShown: true });
  }
  return [...items.values()];
}

/** A callback's `this` is often a timer or a socket that it knows nothing of. */
function showsSelf({ self, name, extent }: FrameSnapshot, code: Code): boolean {
  if (!extent || self === undefined || isEverything(self)) return false;
  const isMethod = typeof property(self, name) === 'function' && !isCode(self) && !name.startsWith('_on');
  return isMethod || wordsIn(code, extent).includes('this');
}

/** The whole environment is never stored. */
function isEverything(value: unknown): boolean {
  return value === globalThis || value === process || value === process.env;
}

/** A function, or an imported module, which holds mostly functions. */
function isCode(value: unknown): boolean {
  if (typeof value === 'function') return true;
  if (!isReadable(value)) return false;
  if (types.isModuleNamespaceObject(value)) return true;
  if (Object.getPrototypeOf(value) !== Object.prototype) return false;
  const names = Object.keys(value).slice(0, 50);
  const members = names.map((name) => ownProperty(value, name));
  return members.filter((member) => typeof member === 'function' || member === GETTER).length > names.length / 2;
}

function nearbyExtent({ at: [line, column], extent = WHOLE_SCRIPT }: FrameSnapshot): Extent {
  const from = Math.max(line === extent.start[0] ? extent.start[1] : 1, column - NEARBY_COLUMNS);
  const to = Math.min(line === extent.end[0] ? extent.end[1] : Infinity, column + NEARBY_COLUMNS);
  return { start: [line, from], end: [line, to] };
}

function wordsIn({ text }: Code, extent: Extent): string[] {
  return Array.from(text.tokens(extent), (token) => token.text);
}
