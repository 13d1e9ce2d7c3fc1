import { attachments } from '../../render/attachments.js';
import { copyText, NOT_KEPT } from '../../render/copy/copy-facts.js';
import { FoundSecrets } from '../../render/copy/found-secrets.js';
import type { SecretNames } from '../../render/redaction/names.js';
import { isReadable, ownProperty, property } from '../../render/reflect.js';
import type { ActiveRequest, Response, Route } from './active-request.js';
import type { CopyMemory } from './copy-memory.js';

/** What is read here of an HTTP/1 or HTTP/2 request. Each is a field or a getter of Node's own. */
interface NodeRequest {
  method?: string | undefined;
  url?: string;
  httpVersion?: string;
  rawHeaders?: string[];
  headers?: unknown;
  complete?: boolean;
  socket?: object;
}

const MAX_BYTES = 16 * 1024;
const OWN_BYTES = 320;
/** A longer URL is dropped with the headers and the body. */
const MAX_BRIEF_URL_LENGTH = 256;

/** One `WeakRef` for each connection, through which the client's address is read if an incident needs it. */
const sockets = attachments<WeakRef<object>>();

/**
 * What an incident shows of a request that has ended, for work that outlives it. Every request gets one, so it takes
 * only a few fields, and makes the objects that stand for the request and its response when they are asked for.
 */
export class RequestCopy {
  bytes: number;
  secrets: FoundSecrets | undefined;
  readonly #names: SecretNames;
  readonly #prototype: object | null;
  readonly #route: Route;
  readonly #status: number | undefined;
  readonly #isEnded: boolean;
  readonly #briefBytes: number;
  #fields: NodeRequest;
  #socket: WeakRef<object> | undefined;
  #wrapperFields: { prototype: object | null; id: unknown } | undefined;
  #request: object | undefined;
  #wrapper: object | undefined;

  /** `wrapper` is a framework's own object for the request, such as Fastify's. */
  constructor(live: ActiveRequest, wrapper: object | undefined, status: number | undefined, memory: CopyMemory) {
    const request = live.request as NodeRequest;
    const { method, httpVersion, rawHeaders, complete, socket } = request;
    const route = live.route?.();
    const copier = memory.newCopier(MAX_BYTES);
    const partOf = (name: 'params' | 'query' | 'body'): unknown =>
      copier.copy(route?.[name] ?? ownProperty(wrapper ?? request, name), 1);
    const url = copyText(String(property(request, 'originalUrl') || request.url), MAX_BYTES);
    this.#route = { pattern: route?.pattern, isBundled: route?.isBundled === true, params: partOf('params') };
    this.#briefBytes = OWN_BYTES + copier.bytes + url.length;
    // HTTP/1's `headers` is a getter that would change the request.
    const isRaw = httpVersion?.[0] === '1' && Array.isArray(rawHeaders);
    this.#fields = { method, url, httpVersion, complete } as NodeRequest;
    if (isRaw) this.#fields.rawHeaders = rawHeaders.slice();
    else this.#fields.headers = copier.copy(request.headers, 1);
    [this.#route.query, this.#route.body] = [partOf('query'), partOf('body')];
    if (isRaw && isReadable(socket)) this.#socket = referenceTo(socket);
    if (wrapper)
      this.#wrapperFields = { prototype: Object.getPrototypeOf(wrapper), id: copier.copy(ownProperty(wrapper, 'id')) };
    this.#prototype = Object.getPrototypeOf(request);
    [this.secrets, this.#names] = [copier.secrets, memory.names];
    [this.#status, this.#isEnded] = [status, live.response.writableEnded === true];
    this.bytes = OWN_BYTES + copier.bytes + url.length;
    for (const text of this.#fields.rawHeaders ?? []) this.bytes += 24 + (text?.length ?? 0);
  }

  readonly route = (): Route => this.#route;

  get response(): Response {
    return {
      headersSent: this.#status !== undefined,
      statusCode: this.#status ?? 0,
      writableEnded: this.#isEnded,
      destroyed: true,
    };
  }

  get request(): object {
    const { params, query, body } = this.#route;
    // Own fields hide the prototype's getters, which need the original.
    const hidden =
      this.#prototype === Object.prototype
        ? {}
        : { headers: undefined, query: undefined, socket: this.#socket?.deref() };
    this.#request ??= withFields(this.#prototype, {
      ...hidden,
      ...definedOf({ ...this.#fields, params, query, body }),
    });
    return this.#request;
  }

  get wrapper(): object {
    const { params, query, body } = this.#route;
    const { prototype = null, id } = this.#wrapperFields ?? {};
    this.#wrapper ??= withFields(prototype, { id, params, query, body, raw: this.request, log: undefined });
    return this.#wrapper;
  }

  /** Keeps the method and the URL, and the parameters, by which a secret in the URL is masked. */
  shrink(): void {
    const { method, url = '', rawHeaders = [] } = this.#fields;
    for (let at = 0; at < rawHeaders.length; at += 2)
      this.secrets = FoundSecrets.add(this.secrets, this.#names, rawHeaders[at], rawHeaders[at + 1] ?? '');
    if (url.length > MAX_BRIEF_URL_LENGTH) this.secrets = FoundSecrets.add(this.secrets, this.#names, undefined, url);
    this.#fields = url.length <= MAX_BRIEF_URL_LENGTH ? { method, url } : { method };
    this.#route.body &&= NOT_KEPT;
    this.#route.query = this.#request = this.#wrapper = undefined;
    this.bytes = this.#briefBytes;
  }
}

function referenceTo(socket: object): WeakRef<object> {
  const reference = sockets.get(socket) ?? new WeakRef(socket);
  sockets.set(socket, reference);
  return reference;
}

function definedOf(fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

function withFields(prototype: object | null, fields: object): object {
  return Object.create(prototype, Object.getOwnPropertyDescriptors(fields));
}
