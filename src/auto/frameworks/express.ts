import type { IncomingMessage, ServerResponse } from 'node:http';
import type { PackageHook } from '../packages/loading.js';
import { before, contained, replace } from '../packages/patch.js';
import type { Host } from '../watcher.js';
import { reportHandled } from './handling.js';

/**
 * An error either reaches a further layer or falls through to `finalhandler`. The router's own tracing channel would
 * tell of both, but a subscriber makes every request dearer and adds frames to every stack.
 */
export const EXPRESS: PackageHook[] = [
  { name: 'express', majors: [4, 5], since: '4.6.0', file: 'lib/express.js' },
  {
    name: 'express',
    majors: [4],
    file: 'lib/router/layer.js',
    isPart: true,
    hook: ({ exports }, host) => before(host, exports.prototype, 'handle_error', reporting(host)),
  },
  {
    name: 'router',
    majors: [1, 2],
    file: 'lib/layer.js',
    isPart: true,
    hook: ({ exports: { prototype } }, host) =>
      before(host, prototype, 'handleError' in prototype ? 'handleError' : 'handle_error', reporting(host)),
  },
  {
    name: 'finalhandler',
    majors: [0, 1, 2],
    file: 'index.js',
    isPart: true,
    hook(module, host) {
      const see = contained(host, reporting(host));
      replace(module, 'exports', (finalHandler) => (request, response, options) => {
        const done = finalHandler(request, response, options) as (error: unknown) => void;
        return (error: unknown) => {
          see(error, request, response);
          done(error);
        };
      });
    },
  },
];

function reporting(host: Host): (error: unknown, req: IncomingMessage, res: ServerResponse) => void {
  return (error, req, res) => {
    if (error && error !== 'route' && error !== 'router') reportHandled(host, error, { req, res });
  };
}
