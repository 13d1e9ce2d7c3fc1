import type { Route } from '../../capture/requests/served.js';
import type { PackageHook } from '../packages/loading.js';
import { after, before } from '../packages/patch.js';
import { describeRequest, type Exchange, seeHandled } from './handling.js';

interface Request {
  raw: Exchange;
  route: { method: string; path: string };
  params: unknown;
  query: unknown;
  payload: unknown;
}

/** Whatever a handler or an extension throws becomes the response. What fails while that is sent is only logged. */
export const HAPI: PackageHook = {
  name: '@hapi/hapi',
  majors: [20, 21],
  file: 'lib/request.js',
  hook({ exports }, host) {
    const see = (request: Request, error: unknown): void =>
      seeHandled(host, error, request.raw, () => routeOf(request));
    after(host, exports, 'generate', (request: Request) =>
      describeRequest(host, request.raw.req, () => routeOf(request)),
    );
    before(host, exports.prototype, '_setResponse', function (this: Request, response?: { isBoom?: boolean }) {
      if (response?.isBoom) see(this, response);
    });
    before(host, exports.prototype, '_log', function (this: Request, _tags: unknown, error: unknown, channel: unknown) {
      if (channel === 'error') see(this, error);
    });
  },
};

function routeOf({ route, params, query, payload }: Request): Route {
  return { pattern: route.method === '_special' ? undefined : route.path, params, query, body: payload };
}
