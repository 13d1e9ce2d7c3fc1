import type { Written } from './formatter.js';
import {
  type BuiltIn,
  builtinPrototype,
  commandOf,
  type Pick,
  platform,
  present,
  withOwnFields,
} from './picked-fields.js';
import { brandedPrototype, ownerName, ownProperty, platformProperty, property } from './reflect.js';
import { frameworkRequest, http2Request, incomingMessage } from './request-formatters.js';

/** Finds the built-in formatter for an object, without loading any module that the application has not loaded. */
export function builtInFor(value: object, prototypes: readonly object[]): BuiltIn | undefined {
  for (const owner of prototypes) {
    const name = ownerName(owner);
    const [module, pick] = NODE_CLASSES.get(name) ?? [];
    if (module && pick && builtinPrototype(module, name) === owner) {
      return {
        name: `${module}.${name}`,
        format: () =>
          withOwnFields(value, present(pick(value, owner)), module === 'stream' ? STREAM_FIELDS : undefined),
      };
    }
    const brand = ownProperty(owner, Symbol.toStringTag) as string;
    const pickBranded = WEB_CLASSES.get(brand);
    if (pickBranded) return { name: brand, format: () => pickBranded(value, owner) };
  }
  return frameworkRequest(value, prototypes);
}

/** A URL is one value, so it shows at any depth. */
export function urlText(value: object, prototypes: readonly object[]): string | undefined {
  const owner = brandedPrototype(prototypes, 'URL');
  const href = owner && platformProperty(value, owner, 'href');
  return typeof href === 'string' ? href : undefined;
}

const serverResponse: Pick = (response, owner) => [
  ...platform(response, owner, 'statusCode', 'statusMessage'),
  ['headers', call(response, owner, 'getHeaders')],
  ...platform(response, owner, 'headersSent', 'writableEnded'),
];

const clientRequest: Pick = (request, owner) => [
  ...platform(request, owner, 'method', 'protocol', 'host', 'path'),
  ['headers', call(request, owner, 'getHeaders')],
  ['statusCode', property(platformProperty(request, owner, 'res'), 'statusCode')],
  ...platform(request, owner, 'reusedSocket', 'destroyed'),
];

const socket: Pick = (value, owner) => [
  ...platform(value, owner, 'remoteAddress', 'remotePort', 'localAddress', 'localPort', 'readyState'),
  ...platform(value, owner, 'bytesRead', 'bytesWritten', 'destroyed', 'errored', 'timeout'),
  ...platform(value, owner, 'servername', 'authorized', 'authorizationError'),
];

const readable: Pick = (stream, owner) => [
  ...platform(stream, owner, 'path', 'bytesRead'),
  ...platform(stream, owner, 'readableFlowing', 'readableLength', 'readableEnded', 'destroyed', 'errored'),
];

const writing = (stream: object, owner: object): Written =>
  platform(stream, owner, 'writableLength', 'writableEnded', 'writableFinished');

const writable: Pick = (stream, owner) => [
  ...platform(stream, owner, 'path', 'bytesWritten'),
  ...writing(stream, owner),
  ...platform(stream, owner, 'destroyed', 'errored'),
];

const NODE_CLASSES = new Map<string, [module: string, pick: Pick]>([
  ['IncomingMessage', ['http', incomingMessage]],
  ['ServerResponse', ['http', serverResponse]],
  ['ClientRequest', ['http', clientRequest]],
  ['Http2ServerRequest', ['http2', http2Request]],
  ['Http2ServerResponse', ['http2', (value, owner) => platform(value, owner, 'statusCode', 'headersSent')]],
  ['Socket', ['net', socket]],
  ['Duplex', ['stream', (stream, owner) => [...readable(stream, owner), ...writing(stream, owner)]]],
  ['Readable', ['stream', readable]],
  ['Writable', ['stream', writable]],
  [
    'ChildProcess',
    [
      'child_process',
      (child, owner) => [
        ['command', commandOf(undefined, property(child, 'spawnargs'))],
        ...platform(child, owner, 'pid', 'exitCode', 'signalCode', 'killed'),
      ],
    ],
  ],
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

const STREAM_FIELDS = /^(?:_|(?:allowHalfOpen|domain|fd|flags|mode|start|end|pos|flush)$)/;

function call(value: object, owner: object, method: string): unknown {
  return Reflect.apply(property(owner, method) as () => unknown, value, []);
}
