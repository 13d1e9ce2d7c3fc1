import type { Route } from '../../capture/requests/active-request.js';
import type { PackageHook } from '../packages/loading.js';
import { after, before } from '../packages/patch.js';
import { describeRequest, type RequestAndResponse, reportHandled } from './requests.js';

/** The route and parameters are @koa/router's, and the body is a body parser's. */
interface Context extends RequestAndResponse {
  _matchedRoute?: unknown;
  params?: unknown;
  request: { body?: unknown };
}

/** Koa emits each error that it answers, and by convention so does a middleware that answers one itself. */
export const KOA: PackageHook = {
  name: 'koa',
  majors: [2, 3],
  file: 'lib/application.js',
  hook({ exports: { prototype } }, host) {
    after(host, prototype, 'createContext', (context: Context) =>
      describeRequest(host, context.req, () => routeOf(context)),
    );
    before(host, prototype, 'emit', (event: unknown, error: unknown, context?: Context) => {
      if (event === 'error' && context?.req) reportHandled(host, error, context, () => routeOf(context));
    });
  },
};

function routeOf({ _matchedRoute: matched, params, request }: Context): Route {
  return { pattern: matched === undefined ? undefined : String(matched), params, body: request.body };
}
