import { types } from 'node:util';
import { keysOf } from '../keys.js';
import { isReadable, ownProperty, property, stringProperty } from '../reflect.js';
import { at } from './paths.js';

/** The data of an ORM model's instance, without the ORM's internal fields. */
export interface ModelData {
  class?: string | undefined;
  data: object;
}

/** For Sequelize and Bookshelf: an own field that identifies the ORM, and the field that holds the data. */
const MODELS = [
  ['_previousDataValues', 'dataValues'],
  ['_previousAttributes', 'attributes'],
] as const;

/** No budget has room for this many items of a nested list. */
const MAX_COPIED_ITEMS = 10_000;

export function documentOf(value: object): ModelData | undefined {
  if (Object.hasOwn(value, '$__')) return mongooseDocument(value);
  for (const [mark, field] of MODELS) {
    const data = Object.hasOwn(value, mark) ? ownProperty(value, field) : undefined;
    if (isReadable(data)) return { data };
  }
  return undefined;
}

function mongooseDocument(value: object): ModelData | undefined {
  const part = nestedPathOf(value);
  const data = at(value, part === undefined ? '_doc' : `_doc.${part}`);
  if (!isReadable(data)) return undefined;
  return {
    class: stringProperty(property(value, 'constructor'), 'modelName') ?? 'Object',
    data: withPlainLists(data, property(value, '$__schema'), part === undefined ? '' : `${part}.`),
  };
}

/** The path of a nested object such as `order.ship` in its document, which lists them by path in `$__.getters`. */
function nestedPathOf(value: object): string | undefined {
  const views = at(value, '$__.getters');
  return isReadable(views) ? keysOf(views).find((path) => ownProperty(views, path) === value) : undefined;
}

/** Copies the data with Mongoose's array proxies unwrapped. Only proxies that the schema lists as arrays are opened. */
function withPlainLists(data: object, schema: unknown, prefix: string): object {
  const fields = keysOf(data).map((key) => {
    const field = ownProperty(data, key);
    const path = prefix + key;
    const isNested = isReadable(field) && property(property(schema, 'nested'), path) === true;
    return [key, isNested ? withPlainLists(field, schema, `${path}.`) : plainList(field, pathType(schema, path))];
  });
  return Object.fromEntries(fields);
}

function pathType(schema: unknown, path: string): unknown {
  return property(property(schema, 'paths'), path);
}

/** Mongoose's array proxy traps only `get` and `set`, so reading property descriptors runs none of its code. */
function plainList(value: unknown, type: unknown): unknown {
  if (!types.isProxy(value) || property(type, '$isMongooseArray') !== true || !Array.isArray(value)) return value;
  const length = ownProperty(value, 'length') as number;
  const list: unknown[] = [];
  // Unlike `new Array(length)`, this takes no memory for the items that are not copied.
  if (length > 0) list[length - 1] = undefined;
  const itemType = property(type, '$embeddedSchemaType');
  for (let index = 0; index < Math.min(length, MAX_COPIED_ITEMS); index++)
    list[index] = plainList(ownProperty(value, index), itemType);
  return list;
}
