import { type FastifyRequest, fastifyRoute } from '../../integrations/routes/fastify-route.js';
import type { PackageHook } from '../packages/loading.js';
import { before } from '../packages/patch.js';
import { type RequestAndResponse, reportHandled } from './requests.js';

/** Express's request and response, or Fastify's wrappers of them. */
type Arguments = [
  RequestAndResponse['req'] & Partial<FastifyRequest>,
  RequestAndResponse['res'] & { raw?: RequestAndResponse['res'] },
];

/** Each exception of an HTTP handler passes `ExceptionsHandler`, on its way to the application's filters or Nest's. */
export const NEST: PackageHook = {
  name: '@nestjs/core',
  majors: [10, 11, 12],
  file: 'exceptions/exceptions-handler.js',
  esModule: 'later',
  hook({ exports }, host) {
    before(host, exports.ExceptionsHandler.prototype, 'next', (error: unknown, call: { getArgs(): Arguments }) => {
      const [request, response] = call.getArgs();
      const route = request.raw ? () => fastifyRoute(request as FastifyRequest) : undefined;
      reportHandled(host, error, { req: request.raw ?? request, res: response.raw ?? response }, route);
    });
  },
};
