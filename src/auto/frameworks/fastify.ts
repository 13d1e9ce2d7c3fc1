import type { Response } from '../../capture/requests/active-request.js';
import { type FastifyRequest, fastifyRoute } from '../../integrations/routes/fastify-route.js';
import { onAssigned } from '../packages/assignments.js';
import type { PackageHook } from '../packages/loading.js';
import { contained } from '../packages/patch.js';
import type { Host } from '../watcher.js';
import { describeRequest, reportHandled } from './handling.js';

type OnError = (request: FastifyRequest, reply: { raw: Response }, error: unknown, done: () => void) => void;

const MAJORS = [4, 5];

/**
 * Notes each request's route as Fastify makes its `Request`. An `onRequest` hook would add a frame to the stack of
 * every handler.
 */
export const FASTIFY: PackageHook = {
  name: 'fastify',
  majors: MAJORS,
  file: 'lib/request.js',
  hook({ exports }, host) {
    const describe = (request: FastifyRequest): void => describeRequest(host, request.raw, () => fastifyRoute(request));
    onAssigned(exports.prototype, 'raw', contained(host, describe));
  },
};

/** Fastify announces each instance, also from inside a bundle. */
export function watchFastify(host: Host): void {
  const see = contained(host, (request: FastifyRequest, res: Response, error: unknown) =>
    reportHandled(host, error, { req: request.raw, res }, () => fastifyRoute(request)),
  );
  const onInstance = contained(host, (message: unknown) => {
    const { fastify } = message as { fastify: { version: string; addHook(name: 'onError', hook: OnError): void } };
    if (!MAJORS.includes(Number.parseInt(fastify.version, 10))) return;
    fastify.addHook('onError', (request, reply, error, done) => {
      see(request, reply.raw, error);
      done();
    });
  });
  process.getBuiltinModule('node:diagnostics_channel').subscribe('fastify.initialization', onInstance);
}
