import { types } from 'node:util';
import type { Variable } from '../../capture/incident/locals.js';
import { GETTER, isReadable, property, THREW } from '../../render/reflect.js';

/** How far an expression has been followed. `next` is the index of the word after it. */
interface Reach extends Variable {
  steps: NonNullable<Variable['steps']>;
  next: number;
}

/** A variable's own rendering shows about this many levels. */
const SHOWN_LEVELS = 2;

/**
 * What the failing statement picks out of its variables: `rows[i]`, `this.#configs.get(tenant)`, or the last object of
 * a long chain. Each may lie far beyond what is shown of the variable. No code of the application's runs.
 */
export function pathsIn(
  words: readonly string[],
  byName: ReadonlyMap<string, Variable>,
  privateFieldsOf: (value: unknown) => Record<string, unknown> | undefined,
  limit: number,
): Variable[] {
  const found = new Map<string, Variable>();
  const keep = ({ next: _, ...path }: Reach): unknown => found.set(path.name, path);

  function follow(at: number): Reach | undefined {
    const word = words[at] ?? '';
    const root = /^\d+$/.test(word) ? { name: word, value: Number(word), aliases: [] } : byName.get(word);
    if (!root) return undefined;
    let reach: Reach = { ...root, isShown: true, steps: [], next: at + 1 };
    let lastObject = reach;
    for (let further = stepFrom(reach); further; further = stepFrom(further)) {
      const { name, value, steps } = further;
      // A text deeper down is left to its object's rendering, which may know it for a secret by its neighbours.
      const isTelling = typeof value === 'object' || value === undefined || steps.length === 1;
      if (isTelling && typeof value !== 'function' && /\D[\])]$/.test(name)) keep(further);
      if (isReadable(value)) lastObject = further;
      reach = further;
    }
    const isBroken = reach.value === undefined || reach.value === null;
    if (isBroken && lastObject.steps.length > SHOWN_LEVELS) keep(lastObject);
    return reach;
  }

  function stepFrom({ name, value: holder, aliases, steps, next: at }: Reach): Reach | undefined {
    if (!isReadable(holder) || isEverything(holder)) return undefined;
    const to = (text: string, key: unknown, value: unknown, next: number): Reach | undefined =>
      value === GETTER || value === THREW || isEverything(value)
        ? undefined
        : { name: name + text, value, aliases, isShown: true, steps: [...steps, { holder, key }], next };
    const word = words[at] ?? '';
    if (word === '.get' && words[at + 1] === '(' && types.isMap(holder)) {
      const key = follow(at + 2);
      if (!key || words[key.next] !== ')') return undefined;
      return to(`.get(${key.name})`, key.value, Map.prototype.get.call(holder, key.value), key.next + 1);
    }
    if (word === '[') {
      const key = follow(at + 1);
      if (!key || words[key.next] !== ']' || !['string', 'number'].includes(typeof key.value)) return undefined;
      return to(`[${key.name}]`, key.value, property(holder, String(key.value)), key.next + 1);
    }
    if (!/^\.[^.]/.test(word)) return undefined;
    const key = word.slice(1);
    return to(
      word,
      key,
      key.startsWith('#') ? (privateFieldsOf(holder)?.[key] ?? THREW) : property(holder, key),
      at + 1,
    );
  }

  for (let at = 0; at < words.length; ) at = follow(at)?.next ?? at + 1;
  return [...found.values()].slice(0, limit);
}

/** The whole environment is never stored. */
export function isEverything(value: unknown): boolean {
  return value === globalThis || value === process || value === process.env;
}
