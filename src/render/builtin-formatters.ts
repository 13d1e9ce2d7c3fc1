import type { Written } from './formatter.js';
import { brandedPrototype, GETTER, isReadable, ownerName, ownProperty, platformProperty, property } from './reflect.js';

/** Picks the few fields that matter from a class of the platform's. `owner` is that class's prototype. */
type Pick = (value: object, owner: object) => Written;

export interface BuiltIn {
  name: string;
  format(): Written;
}

/** Finds the built-in formatter for an object, without loading any module that the application has not loaded. */
export function builtInFor(value: object, prototypes: readonly object[]): BuiltIn | undefined {
  for (const owner of prototypes) {
    const name = ownerName(owner);
    const [module, pick] = NODE_CLASSES.get(name) ?? [];
    if (module && pick && builtinPrototype(module, name) === owner) {
      return { name: `${module}.${name}`, format: () => present(pick(value, owner)) };
    }
    const brand = ownProperty(owner, Symbol.toStringTag) as string;
    const pickBranded = WEB_CLASSES.get(brand);
    if (pickBranded) return { name: brand, format: () => pickBranded(value, owner) };
  }
  return undefined;
}

/** The same for errors, which are told by their fields. */
export function builtInForError(error: object): BuiltIn | undefined {
  if (property(error, 'isAxiosError') === true) return { name: 'axios', format: () => present(axiosError(error)) };
  const isChild = ['cmd', 'spawnargs', 'output'].some((key) => Object.hasOwn(error, key));
  if (isChild && ['killed', 'pid', 'syscall'].some((key) => Object.hasOwn(error, key))) {
    return { name: 'child_process', format: () => childProcessError(error) };
  }
  return undefined;
}

/** A URL is one value, so it shows at any depth. */
export function urlText(value: object, prototypes: readonly object[]): string | undefined {
  const owner = brandedPrototype(prototypes, 'URL');
  const href = owner && platformProperty(value, owner, 'href');
  return typeof href === 'string' ? href : undefined;
}

const incomingMessage: Pick = (message, owner) => [
  ...data(message, 'method'),
  ['url', property(message, 'originalUrl') || property(message, 'url') || undefined],
  ...data(message, 'statusCode', 'statusMessage', 'httpVersion'),
  ['headers', receivedHeaders(message)],
  ...data(message, 'params', 'query', 'body'),
  ['remoteAddress', remoteAddress(platformProperty(message, owner, 'socket'))],
  ...data(message, 'complete'),
];

const serverResponse: Pick = (response, owner) => [
  ...data(response, 'statusCode', 'statusMessage'),
  ['headers', call(response, owner, 'getHeaders')],
  ...platform(response, owner, 'headersSent', 'writableEnded'),
];

const clientRequest: Pick = (request, owner) => [
  ...data(request, 'method', 'protocol', 'host', 'path'),
  ['headers', call(request, owner, 'getHeaders')],
  ['statusCode', property(property(request, 'res'), 'statusCode')],
  ...data(request, 'reusedSocket', 'destroyed'),
];

const socket: Pick = (value, owner) => [
  ...platform(value, owner, 'remoteAddress', 'remotePort', 'localAddress', 'localPort', 'readyState'),
  ...platform(value, owner, 'bytesRead', 'bytesWritten', 'destroyed', 'errored'),
  ...data(value, 'timeout', 'servername', 'authorized', 'authorizationError'),
];

const readable: Pick = (stream, owner) => [
  ...data(stream, 'path', 'bytesRead'),
  ...platform(stream, owner, 'readableFlowing', 'readableLength', 'readableEnded', 'destroyed', 'errored'),
];

const writing = (stream: object, owner: object): Written =>
  platform(stream, owner, 'writableLength', 'writableEnded', 'writableFinished');

const writable: Pick = (stream, owner) => [
  ...data(stream, 'path', 'bytesWritten'),
  ...writing(stream, owner),
  ...platform(stream, owner, 'destroyed', 'errored'),
];

const NODE_CLASSES = new Map<string, [module: string, pick: Pick]>([
  ['IncomingMessage', ['http', incomingMessage]],
  ['ServerResponse', ['http', serverResponse]],
  ['ClientRequest', ['http', clientRequest]],
  [
    'Http2ServerRequest',
    ['http2', (value, owner) => platform(value, owner, 'method', 'url', 'httpVersion', 'headers')],
  ],
  ['Http2ServerResponse', ['http2', (value, owner) => platform(value, owner, 'statusCode', 'headersSent')]],
  ['Socket', ['net', socket]],
  ['Duplex', ['stream', (stream, owner) => [...readable(stream, owner), ...writing(stream, owner)]]],
  ['Readable', ['stream', readable]],
  ['Writable', ['stream', writable]],
  ['ChildProcess', ['child_process', (child) => data(child, 'spawnargs', 'pid', 'exitCode', 'signalCode', 'killed')]],
]);

const pairs: Pick = (value, owner) => [...(call(value, owner, 'entries') as Iterable<[string, string]>)];

const WEB_CLASSES = new Map<string, Pick>([
  ['Headers', pairs],
  ['URLSearchParams', pairs],
  ['FormData', pairs],
  ['Request', (value, owner) => platform(value, owner, 'method', 'url', 'headers', 'bodyUsed')],
  ['Response', (value, owner) => platform(value, owner, 'status', 'statusText', 'url', 'headers', 'bodyUsed')],
  ['ReadableStream', (value, owner) => platform(value, owner, 'locked')],
  ['WritableStream', (value, owner) => platform(value, owner, 'locked')],
  ['AbortSignal', (value, owner) => present(platform(value, owner, 'aborted', 'reason'))],
  ['Blob', (value, owner) => platform(value, owner, 'size', 'type')],
]);

function axiosError(error: object): Written {
  const config = property(error, 'config');
  const response = property(error, 'response');
  return [
    ...data(config, 'method', 'baseURL', 'url', 'params'),
    ['timeout', property(config, 'timeout') || undefined],
    ['requestHeaders', property(config, 'headers')],
    ['requestBody', property(config, 'data')],
    ...data(response, 'status', 'statusText'),
    ['responseHeaders', property(response, 'headers')],
    ['responseBody', property(response, 'data')],
  ];
}

/** `output` only repeats `stdout` and `stderr`, and `error` is the error itself. */
function childProcessError(error: object): Written {
  const keys = Object.keys(error).filter((key) => !['output', 'error', 'cause', 'code'].includes(key));
  const code = ownProperty(error, 'code');
  return present([['exitCode', typeof code === 'number' ? code : undefined], ...data(error, ...keys)]);
}

/** `headers` is filled in on first use, which would change the message; `rawHeaders` is always there. */
function receivedHeaders(message: object): Record<string, unknown> {
  const raw = property(message, 'rawHeaders');
  const headers: Record<string, unknown> = Object.create(null);
  if (!isReadable(raw) || !Array.isArray(raw)) return headers;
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

function builtinPrototype(module: string, name: string): object | undefined {
  return (process.getBuiltinModule(module) as Record<string, { prototype: object } | undefined>)[name]?.prototype;
}

function call(value: object, owner: object, method: string): unknown {
  return Reflect.apply(property(owner, method) as () => unknown, value, []);
}

function data(value: unknown, ...keys: string[]): Written {
  return keys.map((key) => [key, property(value, key)]);
}

function platform(value: object, owner: object, ...keys: string[]): Written {
  return keys.map((key) => [key, platformProperty(value, owner, key)]);
}

function present(written: Written): Written {
  return written.filter(([, value]) => value !== undefined && value !== null && value !== GETTER);
}
