import type { Route } from '../../capture/requests/active-request.js';
import type { LoadedModule } from '../packages/commonjs-modules.js';
import type { PackageHook } from '../packages/loading.js';
import { contained, replace } from '../packages/patch.js';
import type { Host } from '../watcher.js';

interface Request {
  routePath?: string;
  routeIndex: number;
  param(): unknown;
}

interface Context {
  req: Request;
  error?: unknown;
}

type MatchResult = [matches: [[handler: unknown, route: { path: string }]][]];
type ErrorHandler = (error: unknown, context: Context) => unknown;

const parsedBodies = new WeakMap<object, unknown>();
/** Set while Hono joins applications. It then copies their error handlers, and compares them with its default. */
let isJoining = false;

const HOOKS_BY_FILE: Record<string, PackageHook['hook']> = {
  'hono.js': followApplications,
  'preset/quick.js': followApplications,
  'preset/tiny.js': followApplications,
  'request.js': ({ exports }, host) => followBodies(host, exports.HonoRequest.prototype),
  'context.js': ({ exports }, host) => followContexts(host, exports.Context.prototype),
};

/** An application cannot be found once it is made, so its class is hooked before the application's code runs. */
export const HONO: PackageHook[] = Object.entries(HOOKS_BY_FILE).flatMap(([file, hook]): PackageHook[] => {
  const common = { name: 'hono', majors: [4, 5], hook };
  return [
    { ...common, file: `dist/${file}`, esModule: 'first' },
    { ...common, file: `dist/cjs/${file}` },
  ];
});

/** Hono keeps its error handler in a field of each application, so a class is put between Hono's and its base. */
function followApplications({ exports: { Hono } }: LoadedModule, host: Host): void {
  const Base = Object.getPrototypeOf(Hono) as new (...args: unknown[]) => object;
  const follow = contained(host, (app: object) => followErrorHandler(host, app));
  for (const method of ['basePath', 'route']) {
    replace(
      Base.prototype,
      method,
      (join) =>
        function (...args) {
          const wasJoining = isJoining;
          isJoining = true;
          try {
            const app = join.apply(this, args) as object;
            if (app !== this) follow(app);
            return app;
          } finally {
            isJoining = wasJoining;
          }
        },
    );
  }
  Object.setPrototypeOf(
    Hono,
    class extends Base {
      constructor(...args: unknown[]) {
        super(...args);
        follow(this);
      }
    },
  );
}

function followErrorHandler(host: Host, app: { errorHandler?: ErrorHandler }): void {
  let handler = app.errorHandler as ErrorHandler;
  function reportAndHandle(this: unknown, ...args: Parameters<ErrorHandler>): unknown {
    contained(host, reportError)(host, args[0], args[1].req);
    return handler.apply(this, args);
  }
  Object.defineProperty(app, 'errorHandler', {
    get: () => (host.internals.flows.current.served && !isJoining ? reportAndHandle : handler),
    set(replacement: ErrorHandler) {
      handler = replacement;
    },
  });
}

/**
 * Reports `context.error` when the error handler's response is set. That covers an application that extends
 * `HonoBase` itself, though only in routes that have a middleware. The route is known once `context.req` has been read.
 */
function followContexts(host: Host, prototype: object): void {
  const { set } = Object.getOwnPropertyDescriptor(prototype, 'res') ?? {};
  if (!set) throw new Error('its context has no response');
  const { get } = Object.getOwnPropertyDescriptor(prototype, 'req') ?? {};
  function getRequest(this: Context): Request {
    const request = get?.call(this) as Request;
    describe(host, request);
    return request;
  }
  if (get) Object.defineProperty(prototype, 'req', { get: getRequest });
  Object.defineProperty(prototype, 'res', {
    set(this: Context, response: unknown) {
      if (this.error) contained(host, reportError)(host, this.error, this.req);
      set.call(this, response);
    },
  });
}

function followBodies(host: Host, prototype: object): void {
  for (const method of ['json', 'text', 'parseBody']) {
    replace(
      prototype,
      method,
      (read) =>
        function (this: Request, ...args) {
          describe(host, this);
          return Promise.resolve(read.apply(this, args)).then((body) => {
            parsedBodies.set(this, body);
            return body;
          });
        },
    );
  }
}

function describe({ internals }: Host, request: Request): void {
  const { served } = internals.flows.current;
  if (served) served.route ??= () => routeOf(request);
}

const failedRequests = new WeakSet<object>();

function reportError({ internals, reports }: Host, error: unknown, request: Request): void {
  const flow = internals.flows.current;
  // The route is read at the first error, since it changes as the request's middleware unwinds.
  if (flow.served && !failedRequests.has(request)) {
    failedRequests.add(request);
    const route = routeOf(request);
    flow.served.route = () => route;
  }
  reports.see({ by: 'framework', error, flow });
}

function routeOf(request: Request): Route {
  return {
    pattern: request.routePath ?? matchedPath(request),
    params: request.param(),
    body: parsedBodies.get(request),
  };
}

/** Hono 5 has no `routePath`. Its request gives the routes that matched through a getter whose key is a symbol. */
function matchedPath(request: Request): string | undefined {
  const [key] = Object.getOwnPropertySymbols(Object.getPrototypeOf(request));
  const result: MatchResult | undefined = key && Reflect.get(request, key);
  return result?.[0][request.routeIndex]?.[0][1].path;
}
