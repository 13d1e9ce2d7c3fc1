import type { Route } from '../../capture/requests/served.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import { describeRequest, type Exchange, seeHandled } from './handling.js';

type Request = Exchange['req'] & { route?: { path?: unknown }; params?: unknown; body?: unknown };

/** It answers a handler's error without printing it. */
export const RESTIFY: PackageHook = {
  name: 'restify',
  majors: [11],
  file: 'lib/server.js',
  hook({ exports: { prototype } }, host) {
    before(host, prototype, '_setupRequest', (req: Request) => describeRequest(host, req, () => routeOf(req)));
    before(host, prototype, '_onHandlerError', (error: unknown, req: Request, res: Exchange['res']) =>
      seeHandled(host, error, { req, res }, () => routeOf(req)),
    );
  },
};

function routeOf({ route, params, body }: Request): Route {
  return { pattern: route && String(route.path), params, body };
}
