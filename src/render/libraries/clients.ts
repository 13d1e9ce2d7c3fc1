import { types } from 'node:util';
import type { WrittenFields } from '../formatter.js';
import { indexedLength, keysOf } from '../keys.js';
import { type BuiltInFormatter, withoutMissing } from '../picked-fields.js';
import { firstItems, isObjectLike, isReadable, ownerName, ownProperty, property } from '../reflect.js';
import { CLIENTS } from './client-table.js';
import { at, bySymbol, numberAt } from './paths.js';

/** The paths at which clients keep their settings. `ADDRESS_FIELDS` has their names for each part of an address. */
const SETTINGS_PATHS = [
  'connectionParameters',
  'connectionSettings',
  'config',
  'config.connectionConfig',
  'config.options',
  'options',
  'options.socket',
  'options.credentials',
  'opts',
  '_options',
  '_api',
  'connectionParams',
  'connectionPool.connections.0',
];
const ADDRESS_FIELDS = {
  url: ['url', 'uri', 'connectionString', 'baseURL', 'baseUrl', 'slackApiUrl'],
  host: ['host', 'hostname', 'server'],
  port: ['port'],
  socketPath: ['socketPath'],
  database: ['database', 'dbName', 'db', 'keyspace', 'filename'],
  user: ['user', 'username'],
};

const CLIENT_NAME = /(?:Client|Pool|Connection|Socket|Channel|Cluster)$/;
const MIN_CLIENT_FIELDS = 12;
const MIN_RESOURCES = 16;
const MAX_HOSTS = 10;

/** A formatter that shows a client's address and state. `isFound` means that the client is inside another value. */
export function clientFor(
  value: object,
  prototypes: readonly object[],
  isFound: boolean,
): BuiltInFormatter | undefined {
  const has = (field: string): boolean =>
    field[0] === '@' ? bySymbol(value, field.slice(1)) !== undefined : Object.hasOwn(value, field);
  const kind = CLIENTS.find(({ marks }) => marks.every(has));
  if (kind) return { ...kind, format: () => withAddress(value, fieldsAt(value, kind.shows)) };
  const names = prototypes.map(ownerName);
  if (has('internalRepr') && has('options')) return { name: 'grpc', format: () => grpcMetadata(value) };
  if (names.includes('DispatcherBase')) return { name: 'undici', format: () => fieldsAt(value, UNDICI) };
  if (has('s') && at(value, 's.namespace.db'))
    return { name: 'mongodb', format: () => fieldsAt(value, MONGO_NAMESPACE) };
  // Guess only for nested objects. One that the application passed may be its own class, where every field matters.
  const isClient =
    isFound &&
    indexedLength(value) === undefined &&
    keysOf(value).length >= MIN_CLIENT_FIELDS &&
    ((has('_events') && names.some((name) => CLIENT_NAME.test(name))) || hasManyResources(value)) &&
    addressOf(value).some(([label]) => label === 'host' || label === 'url');
  return isClient ? { name: 'client', format: () => withAddress(value, primitiveFields(value)) } : undefined;
}

/** Whether a plain object may be in `CLIENTS`. Fastify's root instance is the only one that has no class. */
export function mayBePlainClient(value: object): boolean {
  return Object.hasOwn(value, 'setErrorHandler');
}

const UNDICI = ['url=@url', 'connections=@connections', 'queued=@queued', 'closed=@closed'];
const MONGO_NAMESPACE = ['database=s.namespace.db', 'collection=s.namespace.collection', 'client'];

/** Recognises an API client by its many resources: each is an object of a different class, or one of functions. */
function hasManyResources(client: object): boolean {
  const fields = keysOf(client)
    .slice(0, 100)
    .map((key) => ownProperty(client, key))
    .filter(isReadable);
  const isTable = (field: object): boolean =>
    Object.getPrototypeOf(field) === Object.prototype &&
    typeof ownProperty(field, keysOf(field)[0] ?? '') === 'function';
  return new Set(fields.map((field) => (isTable(field) ? field : Object.getPrototypeOf(field)))).size >= MIN_RESOURCES;
}

function withAddress(client: object, state: WrittenFields): WrittenFields {
  return [...addressOf(client).filter(([label]) => !state.some(([taken]) => taken === label)), ...state];
}

function addressOf(client: object): WrittenFields {
  const places = [client, ...SETTINGS_PATHS.map((path) => at(client, path))].filter(isReadable);
  const isPart = (part: unknown): boolean =>
    typeof part === 'number' ||
    (typeof part === 'string' && part !== '') ||
    (isReadable(part) && Object.getPrototypeOf(part) === URL.prototype);
  const parts: WrittenFields = Object.entries(ADDRESS_FIELDS).map(([label, names]) => [
    label,
    places.flatMap((place) => names.map((name) => property(place, name))).find(isPart),
  ]);
  const hosts = firstItems(at(client, 'options.hosts'), MAX_HOSTS)?.map((host) =>
    [property(host, 'host'), property(host, 'port')].filter(isPart).join(':'),
  );
  return withoutMissing([['hosts', hosts?.join(', ') || undefined], ...parts]);
}

function fieldsAt(client: object, shows: readonly string[]): WrittenFields {
  return withoutMissing(
    shows.map((entry) => {
      const [label = '', path = label] = entry.split('=');
      return [label, path.endsWith('#') ? countOf(at(client, path.slice(0, -1))) : at(client, path)];
    }),
  );
}

function countOf(items: unknown): number | undefined {
  if (types.isMap(items)) return Reflect.get(Map.prototype, 'size', items);
  if (types.isSet(items)) return Reflect.get(Set.prototype, 'size', items);
  // Some queues are ring buffers whose `length` is a getter, so compute it from their indexes.
  const [head, tail] = [numberAt(items, '_head'), numberAt(items, '_tail')];
  const mask = numberAt(items, '_capacityMask') ?? numberAt(items, '_mask');
  return head === undefined || tail === undefined || mask === undefined
    ? numberAt(items, 'length')
    : (tail - head) & mask;
}

function primitiveFields(client: object): WrittenFields {
  const fields: WrittenFields = keysOf(client).map((key) => [key, ownProperty(client, key)]);
  return withoutMissing(fields.filter(([key, field]) => key[0] !== '_' && !isObjectLike(field)));
}

function grpcMetadata(metadata: object): WrittenFields {
  const entries: [unknown, unknown][] = [...Map.prototype.entries.call(ownProperty(metadata, 'internalRepr'))];
  return entries.flatMap(
    ([key, values]): WrittenFields =>
      typeof key === 'string' ? (firstItems(values, 100) ?? []).map((value) => [key, value]) : [],
  );
}
