import type { Runtime } from 'node:inspector';
import { firstKeysOf } from '../../render/keys.js';
import { isReadable, ownProperty, prototypesOf } from '../../render/reflect.js';
import type { Connection } from '../inspector/connection.js';

const MAX_KEYS = 1000;
const MAX_STRING_LENGTH = 1_000_000;
const PRIVATE_NAME = /[\s.;{}]#[\p{ID_Start}_$]/u;

/** An object's `#fields`, which only the inspector can read. Private methods and accessors are left out. */
export function privateFieldsOf(connection: Connection, value: unknown): Record<string, unknown> | undefined {
  if (typeof value !== 'object' || !isReadable(value) || !prototypesOf(value).some(usesPrivateNames)) return undefined;
  if (isCostlyToDescribe(value)) return undefined;
  return connection.withIdOf(value, (objectId) => {
    const { privateProperties = [] } = connection.post<{ privateProperties?: Runtime.PropertyDescriptor[] }>(
      'Runtime.getProperties',
      { objectId, ownProperties: true, nonIndexedPropertiesOnly: true },
    );
    const fields = privateProperties.flatMap(({ name, value }) =>
      value && value.type !== 'function' && name.startsWith('#') ? [{ name, value }] : [],
    );
    const values = connection.valuesOf(fields.map(({ value }) => value));
    return Object.fromEntries(fields.map(({ name }, index) => [name, values[index]]));
  });
}

/** The inspector copies each property's name and each string whole, at about 30 ms for a megabyte. */
function isCostlyToDescribe(object: object): boolean {
  const keys = firstKeysOf(object, MAX_KEYS);
  const isLong = (field: unknown): boolean => typeof field === 'string' && field.length > MAX_STRING_LENGTH;
  return keys.length === MAX_KEYS || keys.some((key) => isLong(ownProperty(object, key)));
}

/** The inspector describes every property that it is asked for, so it is asked only where there is something to gain. */
function usesPrivateNames(prototype: object): boolean {
  const owner = ownProperty(prototype, 'constructor');
  return typeof owner === 'function' && isReadable(owner) && PRIVATE_NAME.test(Function.prototype.toString.call(owner));
}
