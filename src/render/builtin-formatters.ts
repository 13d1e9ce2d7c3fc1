import { MAX_WRITES, type WrittenFields } from './formatter.js';
import {
  type BuiltInFormatter,
  builtinPrototype,
  commandOf,
  type FieldPicker,
  platformFields,
  withOwnFields,
  withoutMissing,
} from './picked-fields.js';
import { brandedPrototype, ownerName, ownProperty, platformProperty, property } from './reflect.js';
import { frameworkRequest, http2Request, incomingMessage } from './request-formatters.js';

/** Finds the built-in formatter for an object, without loading any module that the application has not loaded. */
export function builtInFor(value: object, prototypes: readonly object[]): BuiltInFormatter | undefined {
  for (const owner of prototypes) {
    const name = ownerName(owner);
    const [module, pick] = NODE_CLASSES.get(name) ?? [];
    if (module && pick && builtinPrototype(module, name) === owner) {
      return {
        name: `${module}.${name}`,
        format: () =>
          withOwnFields(value, withoutMissing(pick(value, owner)), module === 'stream' ? STREAM_FIELDS : undefined),
      };
    }
    const brand = ownProperty(owner, Symbol.toStringTag) as string;
    const pickBranded = WEB_CLASSES.get(brand);
    if (pickBranded) return { name: brand, format: () => pickBranded(value, owner) };
  }
  return frameworkRequest(value, prototypes);
}

/** The `href` of a URL object. A URL is rendered as a single value, so the depth limit does not cut it. */
export function urlText(value: object, prototypes: readonly object[]): string | undefined {
  const owner = brandedPrototype(prototypes, 'URL');
  const href = owner && platformProperty(value, owner, 'href');
  return typeof href === 'string' ? href : undefined;
}

const serverResponse: FieldPicker = (response, owner) => [
  ...platformFields(response, owner, 'statusCode', 'statusMessage'),
  ['headers', call(response, owner, 'getHeaders')],
  ...platformFields(response, owner, 'headersSent', 'writableEnded'),
];

const clientRequest: FieldPicker = (request, owner) => [
  ...platformFields(request, owner, 'method', 'protocol', 'host', 'path'),
  ['headers', call(request, owner, 'getHeaders')],
  ['statusCode', property(platformProperty(request, owner, 'res'), 'statusCode')],
  ...platformFields(request, owner, 'reusedSocket', 'destroyed'),
];

const socket: FieldPicker = (value, owner) => [
  ...platformFields(value, owner, 'remoteAddress', 'remotePort', 'localAddress', 'localPort', 'readyState'),
  ...platformFields(value, owner, 'bytesRead', 'bytesWritten', 'destroyed', 'errored', 'timeout'),
  ...platformFields(value, owner, 'servername', 'authorized', 'authorizationError'),
];

const readable: FieldPicker = (stream, owner) => [
  ...platformFields(stream, owner, 'path', 'bytesRead'),
  ...platformFields(stream, owner, 'readableFlowing', 'readableLength', 'readableEnded', 'destroyed', 'errored'),
];

const writableState = (stream: object, owner: object): WrittenFields =>
  platformFields(stream, owner, 'writableLength', 'writableEnded', 'writableFinished');

const writable: FieldPicker = (stream, owner) => [
  ...platformFields(stream, owner, 'path', 'bytesWritten'),
  ...writableState(stream, owner),
  ...platformFields(stream, owner, 'destroyed', 'errored'),
];

const NODE_CLASSES = new Map<string, [module: string, pick: FieldPicker]>([
  ['IncomingMessage', ['http', incomingMessage]],
  ['ServerResponse', ['http', serverResponse]],
  ['ClientRequest', ['http', clientRequest]],
  ['Http2ServerRequest', ['http2', http2Request]],
  ['Http2ServerResponse', ['http2', (value, owner) => platformFields(value, owner, 'statusCode', 'headersSent')]],
  ['Socket', ['net', socket]],
  ['Duplex', ['stream', (stream, owner) => [...readable(stream, owner), ...writableState(stream, owner)]]],
  ['Readable', ['stream', readable]],
  ['Writable', ['stream', writable]],
  [
    'ChildProcess',
    [
      'child_process',
      (child, owner) => [
        ['command', commandOf(undefined, property(child, 'spawnargs'))],
        ...platformFields(child, owner, 'pid', 'exitCode', 'signalCode', 'killed'),
      ],
    ],
  ],
]);

const pairs: FieldPicker = (value, owner) => {
  const written: WrittenFields = [];
  // Only URLSearchParams has a size. The others have to be counted.
  const size = platformProperty(value, owner, 'size');
  let count = 0;
  for (const pair of call(value, owner, 'entries') as Iterable<[string, string]>) {
    if (count++ < MAX_WRITES) written.push(pair);
    else if (typeof size === 'number') return Object.assign(written, { leftOut: size - MAX_WRITES });
  }
  return Object.assign(written, { leftOut: count - written.length });
};

const WEB_CLASSES = new Map<string, FieldPicker>([
  ['Headers', pairs],
  ['URLSearchParams', pairs],
  ['FormData', pairs],
  ['Request', (value, owner) => platformFields(value, owner, 'method', 'url', 'headers', 'bodyUsed')],
  ['Response', (value, owner) => platformFields(value, owner, 'status', 'statusText', 'url', 'headers', 'bodyUsed')],
  ['ReadableStream', (value, owner) => platformFields(value, owner, 'locked')],
  ['WritableStream', (value, owner) => platformFields(value, owner, 'locked')],
  ['AbortSignal', (value, owner) => withoutMissing(platformFields(value, owner, 'aborted', 'reason'))],
  ['Blob', (value, owner) => platformFields(value, owner, 'size', 'type')],
]);

const STREAM_FIELDS = /^(?:_|(?:allowHalfOpen|domain|fd|flags|mode|start|end|pos|flush)$)/;

function call(value: object, owner: object, method: string): unknown {
  return Reflect.apply(property(owner, method) as () => unknown, value, []);
}
