import { symbolsOf } from '../keys.js';
import { isReadable, ownProperty, property } from '../reflect.js';

/** Follows data properties, as in `config.pool.max`. A step `@url` is the own symbol with that description. */
export function at(value: unknown, path: string): unknown {
  let found = value;
  for (const step of path.split('.')) found = step[0] === '@' ? bySymbol(found, step.slice(1)) : property(found, step);
  return found;
}

export function numberAt(value: unknown, path: string): number | undefined {
  const found = at(value, path);
  return typeof found === 'number' ? found : undefined;
}

export function bySymbol(holder: unknown, name: string): unknown {
  if (!isReadable(holder)) return undefined;
  const key = symbolsOf(holder).find(({ description }) => description === name);
  return key && ownProperty(holder, key);
}
