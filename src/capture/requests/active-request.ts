import { stringProperty } from '../../render/reflect.js';

const DISCONNECT_CODES = /^(?:ECONNRESET|EPIPE|HPE_\w+)$/;

/** What an HTTP/1 response, an HTTP/2 response and an HTTP/2 stream have in common, and where they differ. */
export interface Response {
  readonly headersSent?: boolean;
  readonly statusCode?: number;
  readonly sentHeaders?: Record<string, unknown>;
  readonly writableEnded?: boolean;
  readonly destroyed?: boolean;
  readonly socket?: unknown;
  readonly stream?: { readonly destroyed?: boolean };
  on?(event: 'finish', listener: () => void): unknown;
}

/** What a framework knows of a request. */
export interface Route {
  /** Never the URL that was asked for. Absent before any route is reached. */
  pattern?: string | undefined;
  params?: unknown;
  query?: unknown;
  body?: unknown;
  /** The framework tells of its errors only by printing them, and its bundles' names change with each build. */
  isBundled?: boolean;
}

/** A request that is being served. */
export interface ActiveRequest {
  request: { readonly method?: string | undefined };
  response: Response;
  /** Set by a framework's watcher. */
  route: (() => Route) | undefined;
}

/** The status that has been sent, if any. */
export function sentStatus({ response }: ActiveRequest): number | undefined {
  return response.headersSent ? (response.statusCode ?? Number(response.sentHeaders?.[':status'])) : undefined;
}

/**
 * Calls back once the status is fixed, which is before the client can have it, so that a failure is in the store by the
 * time that anyone sees its answer. Calls back again when the response has finished.
 */
export function onStatusSent({ response }: ActiveRequest, listener: () => void): void {
  const owner = (response.stream ?? response) as { respond?: unknown; writeHead?: unknown };
  const name = owner.respond ? 'respond' : 'writeHead';
  const send = owner[name];
  response.on?.('finish', listener);
  if (typeof send !== 'function' || response.headersSent) return;
  function answering(this: unknown, ...args: unknown[]): unknown {
    const result: unknown = Reflect.apply(send as CallableFunction, this, args);
    listener();
    return result;
  }
  Object.defineProperty(owner, name, { value: answering, writable: true, configurable: true });
}

/** The response has been sent, or its connection has gone. */
export function isClosed({ request, response }: ActiveRequest): boolean {
  if ((response.stream ?? response).destroyed === true) return true;
  // A pipelined response has no socket until its turn, and is not told when the connection closes.
  return response.socket === null && (request as { socket?: { destroyed?: boolean } }).socket?.destroyed === true;
}

/** Whether the error is only Node's way to say that the client has gone. */
export function isClientDisconnect({ request }: ActiveRequest, error: unknown): boolean {
  if (!DISCONNECT_CODES.test(stringProperty(error, 'code') ?? '')) return false;
  const { errored, socket } = request as { errored?: unknown; socket?: { errored?: unknown } };
  return error === errored || error === socket?.errored;
}

/** Timers and pooled connections keep the flow of the request that made them, long after it has been answered. */
export function isOver(served: ActiveRequest): boolean {
  return isClosed(served) && served.response.writableEnded === true;
}
