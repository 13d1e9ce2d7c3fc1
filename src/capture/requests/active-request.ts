/** The HTTP status that each of gRPC's stands for here: the server's fault, the client's, or neither. */
const GRPC_STATUSES = [200, 400, 500, 400, 200, 400, 400, 400, 400, 400, 400, 400, 200, 500, 200, 500, 400];

/** The code with which an HTTP/2 client resets a stream that it no longer wants. */
const CANCEL = 8;

/** What an HTTP/1 response, an HTTP/2 response and an HTTP/2 stream have in common, and where they differ. */
export interface Response {
  readonly headersSent?: boolean;
  readonly statusCode?: number;
  readonly sentHeaders?: Record<string, unknown>;
  readonly sentTrailers?: Record<string, unknown>;
  readonly writableEnded?: boolean;
  readonly destroyed?: boolean;
  readonly aborted?: boolean;
  /** What the application has destroyed it with. */
  readonly errored?: unknown;
  readonly rstCode?: number;
  readonly socket?: {
    readonly destroyed?: boolean;
    readonly readableEnded?: boolean;
    readonly errored?: unknown;
  } | null;
  readonly stream?: Response;
  on?(event: 'finish' | 'close', listener: () => void): unknown;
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

/** The status that has been sent, if any. gRPC answers 200 whatever happens, so its own status is translated. */
export function sentStatus({ response }: ActiveRequest): number | undefined {
  if (!response.headersSent) return undefined;
  const { sentHeaders, sentTrailers } = response.stream ?? response;
  const grpc = sentHeaders && (sentTrailers?.['grpc-status'] ?? sentHeaders['grpc-status']);
  const status = response.statusCode ?? Number(sentHeaders?.[':status']);
  return grpc === undefined ? status : (GRPC_STATUSES[Number(grpc)] ?? 500);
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

/** Whether the status can still change. Over HTTP/2 it can until the end, since gRPC sends its own last. */
export function isUnanswered({ response }: ActiveRequest): boolean {
  return response.stream || response.sentHeaders ? response.writableEnded !== true : response.headersSent !== true;
}

/** The response has been sent, or its connection has gone. */
export function isClosed({ request, response }: ActiveRequest): boolean {
  if ((response.stream ?? response).destroyed === true) return true;
  // A pipelined response has no socket until its turn, and is not told when the connection closes.
  return response.socket === null && (request as { socket?: { destroyed?: boolean } }).socket?.destroyed === true;
}

/** Whether the connection has gone before the answer was sent, and not because the server closed it. */
export function hasClientLeft(served: ActiveRequest): boolean {
  const { response } = served;
  const stream = response.stream ?? (response.socket === undefined ? response : undefined);
  if (stream) return (stream.aborted === true || stream.rstCode === CANCEL) && !stream.errored;
  // An HTTP/1 response lets go of its socket when it has been sent, and a pipelined one has none before its turn.
  const { socket } = response;
  const isGone = socket
    ? socket.destroyed && (socket.readableEnded || Boolean(socket.errored))
    : !response.writableEnded && isClosed(served);
  return isGone === true && !response.errored;
}

/** Timers and pooled connections keep the flow of the request that made them, long after it has been answered. */
export function isOver(served: ActiveRequest): boolean {
  return isClosed(served) && served.response.writableEnded === true;
}
