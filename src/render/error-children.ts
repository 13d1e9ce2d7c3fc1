import type { ShownCause } from './causes.js';
import { type Child, type Children, type OmittedFields, visibleKeys } from './children.js';
import { namesOf } from './keys.js';
import { isReadable, ownProperty } from './reflect.js';

/** These are shown even when `undefined`, since that is often why an assertion or a validation failed. */
const SHOWN_IF_UNDEFINED = ['actual', 'expected', 'value', 'received', 'input'];
const LIBRARY_FIELDS = ['_zod', 'jse_shortmsg'];

const { propertyIsEnumerable: isEnumerable } = Object.prototype;

/** An error's cause, then its fields, and last the items of its `errors`, since there may be any number of those. */
export function errorChildren(error: object, cause: ShownCause, fields: Children, omitted: OmittedFields): Children {
  const first = cause.value === undefined ? 0 : 1;
  const errors = omitted?.has('errors') ? [] : (innerErrors(error) ?? []);
  const at = (index: number): Child => {
    if (index < first) {
      const { value, names } = cause;
      return { slot: 'cause', key: names[0], value, passed: true, omitted: names.some((name) => omitted?.has(name)) };
    }
    if (index < first + fields.total) return fields.at(index - first);
    return { slot: 'error', value: ownProperty(errors, index - first - fields.total), passed: true };
  };
  return { total: first + fields.total + errors.length, at };
}

/** An error's own keys, enumerable or not, without hidden methods, undefined values, and what the node shows apart. */
export function errorKeys(
  error: object,
  cause: ShownCause,
  hasCode: boolean,
  omitted: OmittedFields,
): (string | symbol)[] {
  const symbols = visibleKeys(error, []);
  const names = namesOf(error).filter((key) => {
    if (key === 'stack' || cause.names.includes(key)) return false;
    const value = ownProperty(error, key);
    if (value === undefined) return SHOWN_IF_UNDEFINED.includes(key);
    if (key === 'name' || key === 'message') return typeof value !== 'string';
    if (key === 'errors') return omitted?.has(key) || !innerErrors(error);
    if (typeof value === 'function') return key !== 'cause' && isEnumerable.call(error, key);
    return key === 'code' ? !hasCode : !LIBRARY_FIELDS.includes(key);
  });
  return [...names, ...symbols];
}

export function innerErrors(error: object): unknown[] | undefined {
  const errors = ownProperty(error, 'errors');
  return isReadable(errors) && Array.isArray(errors) ? errors : undefined;
}
