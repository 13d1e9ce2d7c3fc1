import type { Response } from '../../capture/requests/active-request.js';
import { type FastifyRequest, fastifyRoute } from '../../integrations/routes/fastify-route.js';
import { onAssigned } from '../packages/assignments.js';
import type { PackageHook } from '../packages/loading.js';
import { contained, replace } from '../packages/patch.js';
import { acceptVersion, tryHook } from '../packages/versions.js';
import type { Host } from '../watcher.js';
import { describeRequest, reportHandled } from './requests.js';

type OnError = (request: FastifyRequest, reply: { raw: Response }, error: unknown, done: () => void) => void;

interface Instance {
  version: string;
  [key: symbol]: { onError: OnError[] };
}

/** The hook `ffdcOnError` as `printRoutes` lists it: on a line of its own, or among the application's hooks. */
const LISTED_HOOK = /\n.*\(onError\) \["ffdcOnError\(\)"\]|"ffdcOnError\(\)",|,"ffdcOnError\(\)"/g;

/**
 * Notes each request's route as Fastify makes its `Request`. An `onRequest` hook would add a frame to the stack of
 * every handler.
 */
export const FASTIFY: PackageHook = {
  name: 'fastify',
  majors: [4, 5],
  file: 'lib/request.js',
  hook({ exports }, host) {
    const describe = (request: FastifyRequest): void => describeRequest(host, request.raw, () => fastifyRoute(request));
    onAssigned(exports.prototype, 'raw', contained(host, describe));
  },
};

/** Adds an `onError` hook to each instance. Fastify announces them, also from inside a bundle. */
export function watchFastify(host: Host): void {
  const reportError = contained(host, (request: FastifyRequest, res: Response, error: unknown) =>
    reportHandled(host, error, { req: request.raw, res }, () => fastifyRoute(request)),
  );
  const ffdcOnError: OnError = (request, reply, error, done) => {
    reportError(request, reply.raw, error);
    done();
  };
  const onInstance = contained(host, (message: unknown) => {
    const { fastify } = message as { fastify: Instance };
    const { version } = fastify;
    if (acceptVersion(host, FASTIFY, version))
      tryHook(host, FASTIFY, version, () => addUnlistedHook(fastify, ffdcOnError));
  });
  process.getBuiltinModule('node:diagnostics_channel').subscribe('fastify.initialization', onInstance);
}

/** `addHook` would queue a step that `printPlugins` lists, so the hook goes straight into the instance's list. */
function addUnlistedHook(fastify: Instance, hook: OnError): void {
  const key = Object.getOwnPropertySymbols(fastify).find(({ description }) => description === 'fastify.hooks');
  const hooks = key && fastify[key];
  if (!hooks) throw new Error('it has no list of hooks');
  hooks.onError.push(hook);
  replace(
    fastify,
    'printRoutes',
    (print) =>
      function (...args) {
        return String(print.apply(this, args)).replace(LISTED_HOOK, '');
      },
  );
}
