import type { Runtime } from 'node:inspector';
import { Connection, inspectorObstacle } from '../../integrations/inspector/connection.js';
import { firstKeysOf } from '../../render/keys.js';
import { isReadable, ownProperty, prototypesOf } from '../../render/reflect.js';

const MAX_KEYS = 1000;
const MAX_STRING_LENGTH = 1_000_000;
const PRIVATE_NAME = /[\s.;{}]#[\p{ID_Start}_$]/u;

/** Whether each class has private names. */
const classes = new WeakMap<object, boolean>();

/** Reads objects' `#fields`, which only the inspector can. It connects when it is first needed, and must then be closed. */
export class PrivateFields {
  #connection: Connection | undefined;
  readonly #known = new Map<object, Record<string, unknown> | undefined>();

  /** Private methods and accessors are left out. */
  readonly of = (value: unknown): Record<string, unknown> | undefined => {
    if (typeof value !== 'object' || !isReadable(value)) return undefined;
    if (!this.#known.has(value))
      this.#known.set(value, prototypesOf(value).some(usesPrivateNames) ? this.#read(value) : undefined);
    return this.#known.get(value);
  };

  close(): void {
    this.#connection?.close();
  }

  #read(object: object): Record<string, unknown> | undefined {
    if (isCostlyToDescribe(object) || inspectorObstacle()) return undefined;
    this.#connection ??= new Connection();
    const { privateProperties = [] } = this.#connection.post<{ privateProperties?: Runtime.PropertyDescriptor[] }>(
      'Runtime.getProperties',
      { objectId: this.#connection.idOf(object), ownProperties: true, nonIndexedPropertiesOnly: true },
    );
    const fields = privateProperties.flatMap(({ name, value }) =>
      value && value.type !== 'function' && name.startsWith('#') ? [{ name, value }] : [],
    );
    const values = this.#connection.valuesOf(fields.map(({ value }) => value));
    return Object.fromEntries(fields.map(({ name }, index) => [name, values[index]]));
  }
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
  if (typeof owner !== 'function' || !isReadable(owner)) return false;
  if (!classes.has(owner)) classes.set(owner, PRIVATE_NAME.test(Function.prototype.toString.call(owner)));
  return classes.get(owner) === true;
}
