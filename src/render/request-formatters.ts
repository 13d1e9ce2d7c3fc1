import type { WrittenFields } from './formatter.js';
import {
  type BuiltInFormatter,
  builtinPrototype,
  dataFields,
  type FieldPicker,
  platformFields,
  withoutMissing,
} from './picked-fields.js';
import { isReadable, ownerName, ownProperty, platformProperty, property, prototypesOf } from './reflect.js';

/** The `params`, `query` and `body` of a request, for frameworks that keep them elsewhere than on the request. */
export const parsedParts = new WeakMap<object, object>();

export const incomingMessage: FieldPicker = (message, owner) => [
  ...platformFields(message, owner, 'method'),
  ['url', property(message, 'originalUrl') || property(message, 'url') || undefined],
  ...platformFields(message, owner, 'statusCode', 'statusMessage', 'httpVersion'),
  ['headers', receivedHeaders(message) ?? platformProperty(message, owner, 'headers')],
  ...parsed(message, owner),
  ['remoteAddress', remoteAddress(platformProperty(message, owner, 'socket'))],
  ['encrypted', property(platformProperty(message, owner, 'socket'), 'encrypted')],
  ...platformFields(message, owner, 'complete'),
];

export const http2Request: FieldPicker = (request, owner) => [
  ...platformFields(request, owner, 'method', 'url', 'httpVersion', 'headers'),
  ...parsed(request, owner),
];

/** The formatter for Fastify's request and reply, which wrap those of Node.js. */
export function frameworkRequest(value: object, prototypes: readonly object[]): BuiltInFormatter | undefined {
  const isFastify = prototypes.length > 1 && Object.hasOwn(value, 'log') && isHttpMessage(ownProperty(value, 'raw'));
  return isFastify
    ? { name: 'fastify', format: () => withoutMissing(dataFields(value, 'id', 'params', 'query', 'body', 'raw')) }
    : undefined;
}

function parsed(request: object, owner: object): WrittenFields {
  const parts = parsedParts.get(request);
  return ['params', 'query', 'body'].map((key) => [key, property(parts, key) ?? platformProperty(request, owner, key)]);
}

/** A header of an HTTP/1 or HTTP/2 request, by its name in lower case. */
export function headerOf(request: object, name: string): unknown {
  return property(receivedHeaders(request) ?? property(request, 'headers'), name);
}

/** Reads `rawHeaders`, which only mocks lack. The `headers` getter caches its result, and so changes the message. */
function receivedHeaders(message: object): Record<string, unknown> | undefined {
  const raw = property(message, 'rawHeaders');
  const headers: Record<string, unknown> = Object.create(null);
  if (!isReadable(raw) || !Array.isArray(raw) || raw.length === 0) return undefined;
  for (let index = 0; index + 1 < raw.length; index += 2) {
    const [name, value] = [ownProperty(raw, index), ownProperty(raw, index + 1)];
    if (typeof name !== 'string' || typeof value !== 'string') continue;
    const key = name.toLowerCase();
    headers[key] = key in headers ? `${headers[key]}, ${value}` : value;
  }
  return headers;
}

function remoteAddress(value: unknown): unknown {
  const owner = builtinPrototype('net', 'Socket');
  return isReadable(value) && owner ? platformProperty(value, owner, 'remoteAddress') : undefined;
}

function isHttpMessage(value: unknown): boolean {
  return (
    isReadable(value) &&
    prototypesOf(value).some((owner) => /^(?:IncomingMessage|ServerResponse|Http2Server\w+)$/.test(ownerName(owner)))
  );
}
