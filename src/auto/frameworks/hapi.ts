import type { Route } from '../../capture/requests/active-request.js';
import type { PackageHook } from '../packages/loading.js';
import { after, before } from '../packages/patch.js';
import { describeRequest, type RequestAndResponse, reportHandled } from './requests.js';

interface Request {
  raw: RequestAndResponse;
  route: { method: string; path: string };
  params: unknown;
  query: unknown;
  payload: unknown;
}

/**
 * hapi makes a Boom response of whatever a handler or an extension throws. An error while the response is sent only
 * reaches `_log`.
 */
export const HAPI: PackageHook = {
  name: '@hapi/hapi',
  majors: [20, 21],
  since: '20.1.2',
  file: 'lib/request.js',
  hook({ exports }, host) {
    const reportError = (request: Request, error: unknown): void =>
      reportHandled(host, error, request.raw, () => routeOf(request));
    after(host, exports, 'generate', (request: Request) =>
      describeRequest(host, request.raw.req, () => routeOf(request)),
    );
    before(host, exports.prototype, '_setResponse', function (this: Request, response?: { isBoom?: boolean }) {
      if (response?.isBoom) reportError(this, response);
    });
    before(host, exports.prototype, '_log', function (this: Request, _tags: unknown, error: unknown, channel: unknown) {
      if (channel === 'error') reportError(this, error);
    });
  },
};

function routeOf({ route, params, query, payload }: Request): Route {
  return { pattern: route.method === '_special' ? undefined : route.path, params, query, body: payload };
}
