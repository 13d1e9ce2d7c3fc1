import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import { describeRequest } from './handling.js';

interface Request {
  [META]?: { match?: { definition: { pathname: string }; params?: unknown } };
}

const META: unique symbol = Symbol.for('NextInternalRequestMeta');

/** Next.js catches errors in code that is compiled into the application, and prints them. This gives them their route. */
export const NEXT: PackageHook = {
  name: 'next',
  majors: [15, 16],
  file: 'dist/server/next-server.js',
  hook({ exports }, host) {
    before(host, exports.default.prototype, 'normalizeReq', (request: Request & { originalRequest?: Request }) => {
      const raw = request.originalRequest ?? request;
      let first: NonNullable<Request[typeof META]>['match'];
      describeRequest(host, raw, () => {
        // The first match is kept, since after an error Next.js matches its error page.
        first ??= raw[META]?.match;
        return { pattern: first?.definition.pathname, params: first?.params, isBundled: true };
      });
    });
  },
};
