import type { Route } from '../../capture/requests/active-request.js';
import { declaredDependencies, dependencyFolder, hookEsModules, whenListening } from '../packages/es-modules.js';
import { type PackageHook, versionOf } from '../packages/loading.js';
import { after, contained, replace } from '../packages/patch.js';
import type { Host } from '../watcher.js';

interface Request {
  routePath: string;
  param(): unknown;
}

interface Context {
  req: Request;
  error?: unknown;
}

type ErrorHandler = (error: unknown, context: Context) => unknown;

const OTHER_PRELOAD = /--import[ =](?!\S*(?:ffdc|auto\/index|tsx))/;

const bodies = new WeakMap<object, unknown>();

const part = (file: string, hook: PackageHook['hook']): PackageHook => ({
  name: 'hono',
  majors: [4],
  file,
  isPart: true,
  hook,
});

const applications = (build: string): PackageHook =>
  part(`${build}/hono.js`, ({ exports }, host, folder) => followApplications(host, exports.Hono, folder));

const requests = (build: string): PackageHook[] => [
  part(`${build}/request.js`, ({ exports }, host) => followBodies(host, exports.HonoRequest.prototype)),
  part(`${build}/context.js`, ({ exports }, host) => followResponses(host, exports.Context.prototype)),
];

export const HONO: PackageHook[] = [
  { name: 'hono', majors: [4], file: 'dist/cjs/hono-base.js' },
  applications('dist/cjs'),
  ...requests('dist/cjs'),
];

/** An application cannot be found once it is made, so its class has to be loaded ahead of the application's code. */
export function watchHono(host: Host): void {
  const folder = dependencyFolder(host, 'hono');
  if (!folder) return;
  whenListening(host, () => hookEsModules(host, requests('dist')));
  // Sentry rewrites Hono as that is imported, and would miss a copy that was required here.
  if (mayUseSentry(host)) host.watching(`hono ${versionOf('hono', folder)}`);
  else hookEsModules(host, [applications('dist')]);
}

function mayUseSentry(host: Host): boolean {
  if ('__SENTRY__' in globalThis || declaredDependencies(host).has('@sentry/node')) return true;
  const flags = [...process.execArgv, process.env.NODE_OPTIONS].join(' ');
  return OTHER_PRELOAD.test(flags) && dependencyFolder(host, '@sentry/node') !== undefined;
}

/** Hono keeps its error handler in a field of each application, so a class is put between Hono's and its base. */
function followApplications(host: Host, Hono: object, folder: string): void {
  const Base = Object.getPrototypeOf(Hono) as new (...args: unknown[]) => object;
  const follow = contained(host, (app: object) => {
    followErrorHandler(host, app);
    host.watching(`hono ${versionOf('hono', folder)}`);
  });
  after(host, Base.prototype, 'basePath', follow);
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
  function reporting(this: unknown, ...args: Parameters<ErrorHandler>): unknown {
    contained(host, see)(host, args[0], args[1].req);
    return handler.apply(this, args);
  }
  Object.defineProperty(app, 'errorHandler', {
    // While routes are being put together, Hono compares handlers with its default.
    get: () => (host.internals.flows.current.served ? reporting : handler),
    set(replacement: ErrorHandler) {
      handler = replacement;
    },
  });
}

/**
 * Reports `context.error` when the error handler's response is set. Hono does that only behind a middleware, such as
 * Sentry's.
 */
function followResponses(host: Host, prototype: object): void {
  const { set } = Object.getOwnPropertyDescriptor(prototype, 'res') ?? {};
  if (!set) throw new Error('its context has no response');
  Object.defineProperty(prototype, 'res', {
    set(this: Context, response: unknown) {
      if (this.error) contained(host, see)(host, this.error, this.req);
      set.call(this, response);
    },
  });
}

function followBodies(host: Host, prototype: object): void {
  for (const method of ['json', 'parseBody']) {
    replace(
      prototype,
      method,
      (read) =>
        function (this: Request, ...args) {
          const { served } = host.internals.flows.current;
          if (served) served.route ??= () => routeOf(this);
          return Promise.resolve(read.apply(this, args)).then((body) => {
            bodies.set(this, body);
            return body;
          });
        },
    );
  }
}

const failed = new WeakSet<object>();

function see({ internals, reports }: Host, error: unknown, request: Request): void {
  const flow = internals.flows.current;
  // Taken at the first error, since the route that a request is at changes as its middleware unwinds.
  if (flow.served && !failed.has(request)) {
    failed.add(request);
    const route = routeOf(request);
    flow.served.route = () => route;
  }
  reports.see({ by: 'framework', error, flow });
}

function routeOf(request: Request): Route {
  return { pattern: request.routePath, params: request.param(), body: bodies.get(request) };
}
