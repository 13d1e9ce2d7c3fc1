import { types } from 'node:util';
import type { Written } from '../formatter.js';
import { type BuiltIn, present } from '../picked-fields.js';
import { firstItems, isObjectLike, isReadable, ownerName, ownProperty, property } from '../reflect.js';
import { CLIENTS } from './client-table.js';
import { at, numberAt } from './paths.js';

/** Where clients keep their settings, and what they call each part of an address. */
const SETTINGS = [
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
const ADDRESS = {
  url: ['url', 'uri', 'connectionString', 'baseURL', 'baseUrl', 'slackApiUrl'],
  host: ['host', 'hostname', 'server'],
  port: ['port'],
  socketPath: ['socketPath'],
  database: ['database', 'dbName', 'db', 'keyspace', 'filename'],
  user: ['user', 'username'],
};

const CLIENT_NAME = /(?:Client|Pool|Connection|Socket|Channel|Cluster)$/;
const MIN_CLIENT_FIELDS = 12;
const MIN_PARTS = 16;
const MAX_HOSTS = 10;

/** A client shows whom it talks to and how it is doing. `isFound` says that the application did not pass it itself. */
export function clientFor(value: object, prototypes: readonly object[], isFound: boolean): BuiltIn | undefined {
  const has = (field: string): boolean =>
    field[0] === '@' ? at(value, field) !== undefined : Object.hasOwn(value, field);
  const kind = CLIENTS.find(({ marks }) => marks.every(has));
  if (kind) return { ...kind, format: () => withAddress(value, shown(value, kind.shows)) };
  const names = prototypes.map(ownerName);
  if (has('internalRepr') && has('options')) return { name: 'grpc', format: () => grpcMetadata(value) };
  if (names.includes('DispatcherBase')) return { name: 'undici', format: () => shown(value, UNDICI) };
  if (has('s') && at(value, 's.namespace.db')) return { name: 'mongodb', format: () => shown(value, MONGO_NAMESPACE) };
  // One that the application passed may well be its own, whose every field matters.
  const isClient =
    isFound &&
    Object.keys(value).length >= MIN_CLIENT_FIELDS &&
    ((has('_events') && names.some((name) => CLIENT_NAME.test(name))) || isMadeOfParts(value)) &&
    addressOf(value).some(([label]) => label === 'host' || label === 'url');
  return isClient ? { name: 'client', format: () => withAddress(value, plainState(value)) } : undefined;
}

const UNDICI = ['url=@url', 'connections=@connections', 'queued=@queued', 'closed=@closed'];
const MONGO_NAMESPACE = ['database=s.namespace.db', 'collection=s.namespace.collection', 'client'];

/** An API's client has an object of a class of its own for each kind of resource, or a table of functions. */
function isMadeOfParts(client: object): boolean {
  const fields = Object.keys(client)
    .slice(0, 100)
    .map((key) => ownProperty(client, key))
    .filter(isReadable);
  const isTable = (field: object): boolean =>
    Object.getPrototypeOf(field) === Object.prototype &&
    typeof ownProperty(field, Object.keys(field)[0] ?? '') === 'function';
  return new Set(fields.map((field) => (isTable(field) ? field : Object.getPrototypeOf(field)))).size >= MIN_PARTS;
}

function withAddress(client: object, state: Written): Written {
  return [...addressOf(client).filter(([label]) => !state.some(([taken]) => taken === label)), ...state];
}

function addressOf(client: object): Written {
  const places = [client, ...SETTINGS.map((path) => at(client, path))].filter(isReadable);
  const isPart = (part: unknown): boolean =>
    typeof part === 'number' ||
    (typeof part === 'string' && part !== '') ||
    (isReadable(part) && Object.getPrototypeOf(part) === URL.prototype);
  const parts: Written = Object.entries(ADDRESS).map(([label, names]) => [
    label,
    places.flatMap((place) => names.map((name) => property(place, name))).find(isPart),
  ]);
  const hosts = firstItems(at(client, 'options.hosts'), MAX_HOSTS)?.map((host) =>
    [property(host, 'host'), property(host, 'port')].filter(isPart).join(':'),
  );
  return present([['hosts', hosts?.join(', ') || undefined], ...parts]);
}

function shown(client: object, shows: readonly string[]): Written {
  return present(
    shows.map((entry) => {
      const [label = '', path = label] = entry.split('=');
      return [label, path.endsWith('#') ? countOf(at(client, path.slice(0, -1))) : at(client, path)];
    }),
  );
}

function countOf(items: unknown): number | undefined {
  if (types.isMap(items)) return Reflect.get(Map.prototype, 'size', items);
  if (types.isSet(items)) return Reflect.get(Set.prototype, 'size', items);
  // These queues are rings, whose length is a getter.
  const [head, tail] = [numberAt(items, '_head'), numberAt(items, '_tail')];
  const mask = numberAt(items, '_capacityMask') ?? numberAt(items, '_mask');
  return head === undefined || tail === undefined || mask === undefined
    ? numberAt(items, 'length')
    : (tail - head) & mask;
}

function plainState(client: object): Written {
  const fields: Written = Object.keys(client).map((key) => [key, ownProperty(client, key)]);
  return present(fields.filter(([key, field]) => key[0] !== '_' && !isObjectLike(field)));
}

function grpcMetadata(metadata: object): Written {
  const entries: [unknown, unknown][] = [...Map.prototype.entries.call(ownProperty(metadata, 'internalRepr'))];
  return entries.flatMap(
    ([key, values]): Written =>
      typeof key === 'string' ? (firstItems(values, 100) ?? []).map((value) => [key, value]) : [],
  );
}
