import type { Route } from '../../capture/served.js';
import { dependencyFolder, hookEsModules } from '../packages/es-modules.js';
import { type PackageHook, versionOf } from '../packages/loading.js';
import { after, contained, replace } from '../packages/patch.js';
import type { Host } from '../watcher.js';

interface Request {
  routePath: string;
  param(): unknown;
}

type ErrorHandler = (error: unknown, context: { req: Request }) => unknown;

const bodies = new WeakMap<object, unknown>();

export const HONO: PackageHook = {
  name: 'hono',
  majors: [4],
  file: 'dist/cjs/hono.js',
  isPart: true,
  hook: ({ exports }, host, folder) => followApplications(host, exports.Hono, folder, 'dist/cjs/request.js'),
};

const HONO_ESM: PackageHook = {
  ...HONO,
  file: 'dist/hono.js',
  hook: ({ exports }, host, folder) => followApplications(host, exports.Hono, folder, 'dist/request.js'),
};

/** An application cannot be found once it is made, so its class has to be loaded ahead of the application's code. */
export function watchHono(host: Host): void {
  const folder = dependencyFolder(host, 'hono');
  if (!folder) return;
  // Sentry rewrites Hono as that loads, and would miss it.
  if (dependencyFolder(host, '@sentry/node') && !('__SENTRY__' in globalThis))
    host.leaving(
      `hono ${versionOf('hono', folder)}`,
      'Sentry may load after it; errors that Hono prints are still captured',
    );
  else hookEsModules(host, [HONO_ESM]);
}

/** Hono keeps its error handler in a field of each application, so a class is put between Hono's and its base. */
function followApplications(host: Host, Hono: object, folder: string, requestFile: string): void {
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
  const { HonoRequest } = process.getBuiltinModule('node:module').createRequire(folder)(folder + requestFile);
  for (const method of ['json', 'parseBody']) {
    replace(
      HonoRequest.prototype,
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

function followErrorHandler(host: Host, app: { errorHandler?: ErrorHandler }): void {
  const { flows, sightings } = host.internals;
  let handler = app.errorHandler as ErrorHandler;
  const see = contained(host, (error: unknown, request: Request) => {
    const flow = flows.current;
    // Taken now, since the route that a request is at changes as its middleware unwinds.
    const route = routeOf(request);
    if (flow.served) flow.served.route = () => route;
    sightings.see({ by: 'framework', error, flow });
  });
  function seeing(this: unknown, ...args: Parameters<ErrorHandler>): unknown {
    see(args[0], args[1].req);
    return handler.apply(this, args);
  }
  Object.defineProperty(app, 'errorHandler', {
    // While routes are being put together, Hono compares handlers with its default.
    get: () => (flows.current.served ? seeing : handler),
    set(replacement: ErrorHandler) {
      handler = replacement;
    },
  });
}

function routeOf(request: Request): Route {
  return { pattern: request.routePath, params: request.param(), body: bodies.get(request) };
}
