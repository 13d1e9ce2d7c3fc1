import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Flow } from '../../capture/requests/flow.js';
import { OutgoingCall } from '../../capture/requests/outgoing-call.js';
import { attachments } from '../../render/attachments.js';
import { callSites } from '../inspector/call-sites.js';
import { contained } from '../packages/patch.js';
import type { Host, Watcher } from '../watcher.js';

const MAX_CALLS = 16;
/** From an undici request's constructor to the pool that made it. */
const POOL_FRAMES = 10;

interface UndiciMessage {
  request: { method: string; origin: unknown; path: string; onData?: unknown; onResponseData?: unknown };
  response: { statusCode: number; headers: unknown };
}

interface HttpMessage {
  request: ClientRequest;
  response: IncomingMessage;
}

/** Each client's request has its call, and the memory that the answer's body is counted in. */
const followed = attachments<{ call: OutgoingCall; memory: Flow['memory'] }>();

/** Keeps the last outgoing HTTP calls of each request or job. It learns of them from Node's diagnostics channels. */
export const callsWatcher: Watcher = {
  name: 'calls',
  start(host) {
    host.reports.watch();
    const on = <Message>(name: string, listener: (message: Message) => void): void =>
      process.getBuiltinModule('node:diagnostics_channel').subscribe(name, contained(host, listener as () => void));
    const fail = ({ request }: { request: object }): void => followed.get(request)?.call.end();

    on('undici:request:create', function onCreate({ request }: UndiciMessage) {
      if (!wasQueued(request, onCreate)) begin(host, request, request.method, `${request.origin}`, request.path);
    });
    on('undici:request:headers', ({ request, response: { statusCode, headers } }: UndiciMessage) => {
      const method = 'onData' in request ? 'onData' : 'onResponseData';
      answer(request, statusCode, () => encodingIn(headers), request, method);
    });
    on('undici:request:error', fail);

    // Node.js 20 has only the second channel, which tells of a request once it has been sent.
    for (const name of ['http.client.request.created', 'http.client.request.start'])
      on(name, ({ request }: HttpMessage) => {
        const { method, protocol, path } = request;
        if (!followed.get(request))
          begin(host, request, method, `${protocol}//${request.getHeader('host') ?? request.host}`, path);
      });
    on('http.client.response.finish', ({ request, response }: HttpMessage) =>
      answer(request, response.statusCode ?? 0, () => encodingIn(response.rawHeaders), response, 'push'),
    );
    on('http.client.request.error', fail);
    host.watching('calls');
  },
};

function begin({ internals }: Host, request: object, method: string, origin: string, path: string): void {
  const { calls, memory } = internals.flows.current;
  // A request to a proxy has the whole URL as its path.
  const call = new OutgoingCall(method, path.startsWith('http') ? path : origin + path);
  followed.set(request, { call, memory });
  if (!calls || !memory) return;
  if (calls.push(call) > MAX_CALLS) calls.shift();
  memory.add(call);
}

/** Ends the call. If it has failed, copies the first parts of its body as the client hands them to `owner[method]`. */
function answer(
  request: object,
  status: number,
  encoding: () => string | undefined,
  owner: object,
  method: string,
): void {
  const { call, memory } = followed.get(request) ?? {};
  if (!call || status < 200) return;
  call.end(status, status >= 400 ? encoding() : undefined);
  const receive: unknown = Reflect.get(owner, method);
  if (status < 400 || !memory || typeof receive !== 'function' || Object.hasOwn(owner, method)) return;
  function copyPart(this: unknown, ...args: unknown[]): unknown {
    const [part] = args;
    if (!(Buffer.isBuffer(part) && call?.addToBody(part)) && Reflect.get(owner, method) === copyPart)
      Reflect.deleteProperty(owner, method);
    if (call && Buffer.isBuffer(part)) memory?.add(call);
    return Reflect.apply(receive as CallableFunction, this, args);
  }
  Reflect.defineProperty(owner, method, { value: copyPart, writable: true, configurable: true });
}

/** `headers` is a list of names and values, or over HTTP/2 an object. */
function encodingIn(headers: unknown): string | undefined {
  const list: unknown[] = Array.isArray(headers) ? headers : Object.entries(headers ?? {}).flat();
  const at = list.findIndex((name, index) => index % 2 === 0 && String(name).toLowerCase() === 'content-encoding');
  return at < 0 ? undefined : String(list[at + 1]);
}

/** The classes of requests whose pools can have no limit: that of the undici inside Node.js. */
const neverQueued = new WeakSet<object>();

/** A full pool makes a request later, in the flow of whatever made the connection. Its call would go to the wrong request. */
function wasQueued(request: object, boundary: CallableFunction): boolean {
  const prototype: object = Object.getPrototypeOf(request);
  if (neverQueued.has(prototype)) return false;
  const sites = callSites(boundary, POOL_FRAMES);
  if (sites.some((site) => site.isConstructor() && site.getFileName()?.startsWith('node:'))) neverQueued.add(prototype);
  return sites.some((site) => /drain\]?$/i.test(site.getFunctionName() ?? ''));
}
