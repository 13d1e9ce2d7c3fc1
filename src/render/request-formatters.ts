import type { Written } from './formatter.js';
import { type BuiltIn, builtinPrototype, data, type Pick, platform, present } from './picked-fields.js';
import { isReadable, ownerName, ownProperty, platformProperty, property, prototypesOf } from './reflect.js';

/** What a framework has parsed, and keeps elsewhere than on the request. */
export const parsedParts = new WeakMap<object, object>();

export const incomingMessage: Pick = (message, owner) => [
  ...platform(message, owner, 'method'),
  ['url', property(message, 'originalUrl') || property(message, 'url') || undefined],
  ...platform(message, owner, 'statusCode', 'statusMessage', 'httpVersion'),
  ['headers', receivedHeaders(message) ?? platformProperty(message, owner, 'headers')],
  ...parsed(message, owner),
  ['remoteAddress', remoteAddress(platformProperty(message, owner, 'socket'))],
  ...platform(message, owner, 'complete'),
];

export const http2Request: Pick = (request, owner) => [
  ...platform(request, owner, 'method', 'url', 'httpVersion', 'headers'),
  ...parsed(request, owner),
];

/** For a framework's own wrapper of a request or reply. */
export function frameworkRequest(value: object, prototypes: readonly object[]): BuiltIn | undefined {
  const isFastify = prototypes.length > 1 && Object.hasOwn(value, 'log') && isHttpMessage(ownProperty(value, 'raw'));
  return isFastify
    ? { name: 'fastify', format: () => present(data(value, 'id', 'params', 'query', 'body', 'raw')) }
    : undefined;
}

function parsed(request: object, owner: object): Written {
  const parts = parsedParts.get(request);
  return ['params', 'query', 'body'].map((key) => [key, property(parts, key) ?? platformProperty(request, owner, key)]);
}

/** `headers` is filled in on first use, which would change the message; `rawHeaders` is there unless it is made up. */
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
