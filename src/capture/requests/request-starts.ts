import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Http2ServerRequest, Http2ServerResponse, IncomingHttpHeaders, ServerHttp2Stream } from 'node:http2';
import { attachments } from '../../render/attachments.js';
import type { ActiveRequest } from './active-request.js';

/** The stream that a request's body arrives in. */
export type Body = { push: unknown };

/** Begins a request's flow, and returns a function that enters it anew. A `body` is one whose events lose the flow. */
type Begin = (served: ActiveRequest, body: Body | undefined) => () => void;

/** From this version on, a context belongs to the running code and no longer to the connection. */
const LOSES_FLOW_IN_BODY = Number.parseInt(process.versions.node, 10) >= 24;

/**
 * Calls `begin` just before the handler of each HTTP request, and `finish` when an HTTP/1 response has been sent, until
 * the returned function is called. Loads no server.
 */
export function subscribeToRequests(begin: Begin, finish: (request: object) => void): () => void {
  const channels = process.getBuiltinModule('node:diagnostics_channel');
  const known = new WeakSet<object>();
  let isOn = true;

  const onRequest = (message: unknown): void => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    const mayHaveBody = LOSES_FLOW_IN_BODY && request.method !== 'GET';
    begin({ request, response, route: undefined }, mayHaveBody ? request : undefined);
  };
  const onFinish = (message: unknown): void => finish((message as { request: object }).request);
  // Node.js 20 has no channel for HTTP/2, so such a server is found by its first connection.
  const onSocket = (message: unknown): void => {
    const { server } = (message as { socket: { server?: EventEmitter } }).socket;
    if (!server || known.has(server)) return;
    known.add(server);
    if ('updateSettings' in server) followStreams(server, begin, () => isOn);
  };

  channels.subscribe('http.server.request.start', onRequest);
  channels.subscribe('http.server.response.finish', onFinish);
  channels.subscribe('net.server.socket', onSocket);
  return () => {
    isOn = false;
    channels.unsubscribe('http.server.request.start', onRequest);
    channels.unsubscribe('http.server.response.finish', onFinish);
    channels.unsubscribe('net.server.socket', onSocket);
  };
}

const bodies = attachments<{ push: unknown; work: (() => unknown) | undefined }>();

/** One for all bodies: V8 keeps a getter among its old objects, and with it whatever the getter holds. */
const PUSH: PropertyDescriptor & ThisType<Body> = {
  configurable: true,
  get(): unknown {
    const body = bodies.get(this);
    body?.work?.();
    // A proxy of the body, or an object that inherits from it, has nothing attached.
    return (body ?? Object.getPrototypeOf(this)).push;
  },
  set(push: unknown): void {
    bodies.set(this, { push, work: bodies.get(this)?.work });
  },
};

/** Node.js hands each part to `push`. A getter, unlike a wrapper, is in no stack trace of the body's listeners. */
export function beforeEachPart(body: Body, work: () => unknown): void {
  bodies.set(body, { push: body.push, work });
  Object.defineProperty(body, 'push', PUSH);
}

function followStreams(server: EventEmitter, begin: Begin, isOn: () => boolean): void {
  let last: { served: ActiveRequest; enter(): void } | undefined;
  server.prependListener('stream', (stream: ServerHttp2Stream, headers: IncomingHttpHeaders) => {
    if (!isOn()) return;
    const request = { method: headers[':method'], url: headers[':path'], headers };
    const served = { request, response: stream, route: undefined };
    const enter = begin(served, stream);
    if (hasHandlers) last = { served, enter };
  });
  // A first listener would turn on the compatibility API, which answers some requests by itself.
  const hasHandlers = server.listenerCount('request') > 0;
  if (!hasHandlers) return;
  server.prependListener('request', (request: Http2ServerRequest, response: Http2ServerResponse) => {
    if (last && last.served.response === request.stream) {
      Object.assign(last.served, { request, response });
      last.enter();
    }
    last = undefined;
  });
}
