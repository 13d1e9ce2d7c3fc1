import type { Route } from '../../capture/requests/active-request.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import { describeRequest, type RequestAndResponse, reportHandled } from './requests.js';

type Request = RequestAndResponse['req'] & { route?: { path?: unknown }; params?: unknown; body?: unknown };

/** restify answers a handler's error without printing it. */
export const RESTIFY: PackageHook = {
  name: 'restify',
  majors: [11, 12],
  file: 'lib/server.js',
  hook({ exports: { prototype } }, host) {
    before(host, prototype, '_setupRequest', (req: Request) => describeRequest(host, req, () => routeOf(req)));
    before(host, prototype, '_onHandlerError', (error: unknown, req: Request, res: RequestAndResponse['res']) =>
      reportHandled(host, error, { req, res }, () => routeOf(req)),
    );
  },
};

function routeOf({ route, params, body }: Request): Route {
  return { pattern: route && String(route.path), params, body };
}
