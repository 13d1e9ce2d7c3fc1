import type { Response } from '../capture/requests/active-request.js';
import { adapt } from './adapter.js';
import { fastifyRoute, type FastifyRequest as Request } from './routes/fastify-route.js';
import { type RouteOptions, routeCapture } from './routes/routes.js';

interface Hooks {
  addHook(
    name: 'onRequest' | 'preValidation',
    hook: (request: Request, reply: unknown, done: () => void) => void,
  ): void;
  addHook(
    name: 'onError',
    hook: (request: Request, reply: { raw: Response }, error: unknown, done: () => void) => void,
  ): void;
}

/**
 * Captures the errors of every route, and adds the request to whatever else is captured while it is handled.
 * @example await app.register(capturePlugin);
 */
export async function capturePlugin(fastify: object, options: RouteOptions): Promise<void> {
  const { ffdc, shouldCapture } = options;
  const capture = routeCapture({ ffdc, shouldCapture });
  const { instance, internals } = adapt({ ffdc });
  const app = fastify as Hooks;
  const resumers = new WeakMap<Request, ((work: () => void) => void) | undefined>();

  app.addHook('onRequest', (request, _reply, done) => {
    instance.withContext(request, () => {
      if (request.raw.method !== 'GET') resumers.set(request, internals.flows.keep());
      done();
    });
  });
  // A body arrives through events of the socket, which are outside the request's flow.
  app.addHook('preValidation', (request, _reply, done) => {
    const resume = resumers.get(request);
    if (resume) resume(done);
    else done();
  });
  app.addHook('onError', (request, reply, error, done) => {
    capture(error, () => ({
      request: request.raw,
      response: reply.raw,
      route: () => fastifyRoute(request),
      wrapper: request,
    }));
    done();
  });
}

// What fastify-plugin would set: the hooks are for the whole application, not only for this plugin's own routes.
Object.assign(capturePlugin, { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'ffdc' });
