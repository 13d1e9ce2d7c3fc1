import type { IncomingMessage, ServerResponse } from 'node:http';
import type { PackageHook } from '../packages/loading.js';
import { before, contained, replace } from '../packages/patch.js';
import type { KnownPackage } from '../packages/versions.js';
import type { Host } from '../watcher.js';
import { reportHandled } from './requests.js';

const PACKAGE: KnownPackage = { name: 'express', majors: [4, 5], since: '4.6.0' };

/**
 * In Express an error either reaches a further layer or falls through to `finalhandler`. The router's own tracing
 * channel would tell of both, but a subscriber slows every request and adds frames to every stack.
 */
export const EXPRESS: PackageHook[] = [
  { ...PACKAGE, file: 'lib/express.js' },
  {
    ...PACKAGE,
    // Express 5 has its layers in the package `router`.
    file: 'lib/router/layer.js',
    hook: ({ exports }, host) => before(host, exports.prototype, 'handle_error', errorReporter(host)),
  },
  {
    name: 'router',
    majors: [1, 2],
    file: 'lib/layer.js',
    isPart: true,
    hook: ({ exports: { prototype } }, host) =>
      before(host, prototype, 'handleError' in prototype ? 'handleError' : 'handle_error', errorReporter(host)),
  },
  {
    name: 'finalhandler',
    majors: [0, 1, 2],
    file: 'index.js',
    isPart: true,
    hook(module, host) {
      const reportError = contained(host, errorReporter(host));
      replace(module, 'exports', (finalHandler) => (request, response, options) => {
        const done = finalHandler(request, response, options) as (error: unknown) => void;
        return (error: unknown) => {
          reportError(error, request, response);
          done(error);
        };
      });
    },
  },
];

function errorReporter(host: Host): (error: unknown, req: IncomingMessage, res: ServerResponse) => void {
  return (error, req, res) => {
    if (error && error !== 'route' && error !== 'router') reportHandled(host, error, { req, res });
  };
}
