import { isError } from '../../render/errors.js';
import { someKeysOf } from '../../render/keys.js';
import { isReadable, ownProperty, prototypesOf } from '../../render/reflect.js';
import type { LogLine } from './log-line.js';
import { errorInText, unpacked } from './stack-text.js';

const MAX_DEPTH = 3;
const MAX_SEARCHED = 100;

/** The line that a call in the manner of `console.log` makes. */
export function lineOfArguments(level: string, isErrorLevel: boolean, given: readonly unknown[]): LogLine {
  const args = given.map(unpacked);
  const found = errorAmong(args, isErrorLevel || args[0] !== given[0]);
  return {
    level,
    isErrorLevel,
    ...found,
    content() {
      const rest = found?.isCopy ? args.map((one) => withoutStack(one)) : args;
      const [message, ...values] = interpolated(rest.filter((one) => one !== ''));
      return typeof message === 'string' ? { message, values } : { message: undefined, values: rest };
    },
  };
}

/**
 * The first error among the values, or in a field such as `{ err }` or `{ meta: { err } }`; failing that, one made from
 * a stack's text, or else the strings that were searched. Without `isDeep`, as for the many lines below the error level,
 * one level of fields is searched.
 */
export function errorAmong(
  values: readonly unknown[],
  isDeep: boolean,
): Pick<LogLine, 'error' | 'isCopy' | 'texts'> | undefined {
  let copy: Error | undefined;
  const texts: string[] | undefined = isDeep ? [] : undefined;
  let level = values;
  for (let depth = 0; depth <= (isDeep ? MAX_DEPTH : 1) && level.length > 0; depth++) {
    const next: unknown[] = [];
    for (const value of level) {
      if (typeof value === 'string') {
        copy ??= errorInText(value)?.error;
        texts?.push(value);
      } else if (typeof value !== 'object') continue;
      else if (isPlain(value) || (isReadable(value) && Array.isArray(value))) {
        if (depth < (isDeep ? MAX_DEPTH : 1)) addFields(next, value);
      } else if (isError(value)) return { error: value };
    }
    level = next;
  }
  return copy ? { error: copy, isCopy: true } : texts && { texts };
}

export function isPlain(value: unknown): value is object {
  if (typeof value !== 'object' || !isReadable(value)) return false;
  return Object.getPrototypeOf(value) === Object.prototype || prototypesOf(value).length <= 1;
}

function addFields(values: unknown[], owner: object): void {
  const keys = Array.isArray(owner) ? [0, 1, 2] : someKeysOf(owner);
  for (const key of keys) if (values.length < MAX_SEARCHED) values.push(ownProperty(owner, key));
}

function withoutStack(value: unknown): unknown {
  return typeof value === 'string' ? (errorInText(value)?.before ?? value) : value;
}

/**
 * Puts primitive values into the message, so that the value of `password=%s` or `'password:', x` is masked by its name.
 */
function interpolated([message, ...values]: readonly unknown[]): unknown[] {
  if (typeof message !== 'string' || values.length === 0) return [message, ...values];
  const objects: unknown[] = [];
  let text = message.replace(/%[sdifjoO%]/g, (place) => {
    if (place === '%%' || values.length === 0) return place === '%%' ? '%' : place;
    const value = values.shift();
    if (Object(value) !== value) return String(value);
    objects.push(value);
    return isError(value) ? 'an error' : 'an object';
  });
  while (values.length > 0 && Object(values[0]) !== values[0]) text += ` ${String(values.shift())}`;
  return [text, ...objects, ...values];
}
