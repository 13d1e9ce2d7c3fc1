import { types } from 'node:util';
import { isReadable, ownProperty, property, stringProperty } from '../reflect.js';
import { at } from './paths.js';

/** A model's instance, without the bookkeeping of its ORM. */
export interface Document {
  class?: string | undefined;
  data: object;
}

/** An own field that tells the ORM, and the one that holds the data: Sequelize and Bookshelf. */
const MODELS = [
  ['_previousDataValues', 'dataValues'],
  ['_previousAttributes', 'attributes'],
] as const;

/** More than any budget shows of a list that is only found. */
const MAX_COPIED_ITEMS = 10_000;

export function documentOf(value: object): Document | undefined {
  if (Object.hasOwn(value, '$__')) return mongooseDocument(value);
  for (const [mark, field] of MODELS) {
    const data = Object.hasOwn(value, mark) ? ownProperty(value, field) : undefined;
    if (isReadable(data)) return { data };
  }
  return undefined;
}

function mongooseDocument(value: object): Document | undefined {
  const part = partOf(value);
  const data = at(value, part === undefined ? '_doc' : `_doc.${part}`);
  if (!isReadable(data)) return undefined;
  return {
    class: stringProperty(property(value, 'constructor'), 'modelName') ?? 'Object',
    data: withPlainLists(data, property(value, '$__schema'), part === undefined ? '' : `${part}.`),
  };
}

/** `order.ship` is a view of one part of its document, which keeps its views by their paths. */
function partOf(value: object): string | undefined {
  const views = at(value, '$__.getters');
  return isReadable(views) ? Object.keys(views).find((path) => ownProperty(views, path) === value) : undefined;
}

/** Mongoose wraps each list of its schema in a proxy. Only those are opened, since they are known to be its own. */
function withPlainLists(data: object, schema: unknown, prefix: string): object {
  const fields = Object.keys(data).map((key) => {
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

/** The proxy has traps for `get` and `set` alone, so to read a descriptor runs none. */
function plainList(value: unknown, type: unknown): unknown {
  if (!types.isProxy(value) || property(type, '$isMongooseArray') !== true || !Array.isArray(value)) return value;
  const list = new Array<unknown>(ownProperty(value, 'length') as number);
  const itemType = property(type, '$embeddedSchemaType');
  for (let index = 0; index < Math.min(list.length, MAX_COPIED_ITEMS); index++)
    list[index] = plainList(ownProperty(value, index), itemType);
  return list;
}
