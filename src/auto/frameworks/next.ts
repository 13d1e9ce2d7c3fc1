import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import { describeRequest } from './requests.js';

interface Request {
  [META]?: { match?: { definition: { pathname: string }; params?: unknown } };
}

const META: unique symbol = Symbol.for('NextInternalRequestMeta');

/** Next.js catches errors in code that is compiled into the application, and prints them. The hook adds the route. */
export const NEXT: PackageHook = {
  name: 'next',
  majors: [15, 16],
  file: 'dist/server/next-server.js',
  hook({ exports }, host) {
    before(host, exports.default.prototype, 'normalizeReq', (request: Request & { originalRequest?: Request }) => {
      const raw = request.originalRequest ?? request;
      let firstMatch: NonNullable<Request[typeof META]>['match'];
      describeRequest(host, raw, () => {
        // The first match is kept, since after an error Next.js matches its error page.
        firstMatch ??= raw[META]?.match;
        return { pattern: firstMatch?.definition.pathname, params: firstMatch?.params, isBundled: true };
      });
    });
  },
};
