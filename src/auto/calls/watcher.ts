import type { ClientRequest, IncomingMessage } from 'node:http';
import { types } from 'node:util';
import type { Flow } from '../../capture/requests/flow.js';
import { OutgoingCall } from '../../capture/requests/outgoing-call.js';
import { attachments } from '../../render/attachments.js';
import { FoundSecrets } from '../../render/copy/found-secrets.js';
import { callSites } from '../inspector/call-sites.js';
import { contained } from '../packages/patch.js';
import type { Host, Watcher } from '../watcher.js';

const { executionAsyncId, executionAsyncResource } = process.getBuiltinModule('node:async_hooks');

const MAX_CALLS = 16;
/** From an undici request's constructor to the pool that made it. */
const POOL_FRAMES = 10;

interface UndiciMessage {
  request: { method: string; origin: unknown; path: string; headers: unknown };
  response: { statusCode: number; headers: unknown };
}

interface HttpMessage {
  request: ClientRequest;
  response: IncomingMessage;
}

/** Each client's request has its call, and the flow that made it. */
const followed = attachments<{ call: OutgoingCall; flow: Flow }>();

/** Keeps the last outgoing HTTP calls of each request or job. It learns of them from Node's diagnostics channels. */
export const callsWatcher: Watcher = {
  name: 'calls',
  start(host) {
    host.reports.watch();
    const { flows } = host.internals;
    const on = <Message>(name: string, listener: (message: Message) => void): void =>
      process.getBuiltinModule('node:diagnostics_channel').subscribe(name, contained(host, listener as () => void));

    /** A connection has the flow of whatever opened it. A retry or a redirect that starts from there must have its call's. */
    function resume({ request }: UndiciMessage): OutgoingCall | undefined {
      const known = followed.get(request);
      if (known && !neverQueued.has(Object.getPrototypeOf(request))) flows.enter(known.flow);
      return known?.call;
    }
    on('undici:request:create', function onCreate({ request }: UndiciMessage) {
      const flow = flows.current;
      if (flow.calls && !wasQueued(request, onCreate))
        begin(flow, request, request.method, `${request.origin}`, request.path);
    });
    on('undici:request:headers', (message: UndiciMessage) => {
      const { request, response } = message;
      const call = resume(message);
      if (!call || response.statusCode < 200) return;
      call.end(response.statusCode);
      call.isReceiving = true;
      if (response.statusCode >= 400)
        keepBody(
          host,
          request,
          [request.headers, response.headers],
          request,
          'onData' in request ? 'onData' : 'onResponseData',
        );
    });
    for (const name of ['undici:request:trailers', 'undici:request:error'])
      on(name, (message: UndiciMessage) => resume(message)?.end());

    // Node.js 20 has only the second channel, which tells of a request once it has been sent.
    for (const name of ['http.client.request.created', 'http.client.request.start'])
      on(name, ({ request }: HttpMessage) => {
        if (followed.get(request)) return;
        const { method, protocol, host: hostname, path } = request;
        // Only the header has the port.
        const header = String(request.getHeader('host'));
        begin(flows.current, request, method, `${protocol}//${header.includes(hostname) ? header : hostname}`, path);
      });
    on('http.client.response.finish', ({ request, response }: HttpMessage) => {
      const { statusCode = 0, rawHeaders } = response;
      followed.get(request)?.call.end(statusCode);
      if (statusCode >= 400) keepBody(host, request, [request.getHeaders(), rawHeaders], response, 'push');
    });
    on('http.client.request.error', ({ request }: HttpMessage) => followed.get(request)?.call.end());
    host.watching('calls');
  },
};

function begin(flow: Flow, request: object, method: string, origin: string, path: string): void {
  const { calls, memory } = flow;
  // A request to a proxy has the whole URL as its path.
  const call = new OutgoingCall(method, path.startsWith('http') ? path : origin + path);
  followed.set(request, { call, flow });
  if (!calls || !memory) return;
  if (calls.length === MAX_CALLS) {
    // A pending call stays, since a hung request may be waiting for it.
    const oldestEnded = calls.findIndex(({ ms }) => ms !== undefined);
    calls.splice(Math.max(0, oldestEnded), 1);
  }
  calls.push(call);
  memory.add(call);
}

/** Copies the first parts of a failed call's answer as its client hands them to `owner[method]`. */
function keepBody(host: Host, request: object, [sent, received]: unknown[], owner: object, method: string): void {
  const { call, flow } = followed.get(request) ?? {};
  const receive: unknown = Reflect.get(owner, method);
  if (!call || !flow?.calls || typeof receive !== 'function' || Object.hasOwn(owner, method)) return;
  call.encoding = (pairsOf(received).find(([name]) => name === 'content-encoding')?.[1] ?? '')
    .slice(0, 16)
    .toLowerCase();
  // The answer may quote the credentials that it refuses.
  const { names } = host.internals.facts().settings.redaction;
  for (const [name, value] of pairsOf(sent)) call.secrets = FoundSecrets.add(call.secrets, names, name, value);
  function copyPart(this: unknown, ...args: unknown[]): unknown {
    const [part] = args;
    if (!(Buffer.isBuffer(part) && call?.addToBody(part)) && Reflect.get(owner, method) === copyPart)
      Reflect.deleteProperty(owner, method);
    if (call && Buffer.isBuffer(part)) flow?.memory?.add(call);
    return Reflect.apply(receive as CallableFunction, this, args);
  }
  Reflect.defineProperty(owner, method, { value: copyPart, writable: true, configurable: true });
}

/** Headers come as a list of names and values, as an object, or in undici 5 as lines. */
function pairsOf(headers: unknown): [name: string, value: string][] {
  const list: unknown[] = Array.isArray(headers)
    ? headers
    : typeof headers === 'string'
      ? headers.split(/\r\n|(?<=^[\w-]+): /m)
      : Object.entries(headers ?? {}).flat();
  return list.flatMap((name, at) => (at % 2 === 0 ? [[String(name).toLowerCase(), String(list[at + 1])]] : []));
}

/** The class of requests of the undici inside Node.js, whose pools have no limit and do not retry, and any other's. */
const [neverQueued, mayBeQueued] = [new WeakSet<object>(), new WeakSet<object>()];

/** A full pool makes a request later, in the flow of whatever made the connection. Its call would go to the wrong request. */
function wasQueued(request: object, boundary: CallableFunction): boolean {
  const prototype: object = Object.getPrototypeOf(request);
  // A pool drains from a socket's event or a timer, and never after an `await`. Asking that is far quicker than a stack.
  const isAfterAwait = executionAsyncId() === 0 || types.isPromise(executionAsyncResource());
  if (neverQueued.has(prototype) || (isAfterAwait && mayBeQueued.has(prototype))) return false;
  const sites = callSites(boundary, POOL_FRAMES);
  if (sites.some((site) => site.isConstructor() && site.getFileName()?.startsWith('node:'))) neverQueued.add(prototype);
  else mayBeQueued.add(prototype);
  return sites.some((site) => /drain\]?$/i.test(site.getFunctionName() ?? ''));
}
