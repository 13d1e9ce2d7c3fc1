import { adapt } from './adapter.js';
import { type RouteOptions, routeCapture } from './routes.js';

interface Request {
  method: string;
  routeOptions: { url?: string };
}

interface Hooks {
  addHook(
    name: 'onRequest' | 'preValidation',
    hook: (request: Request, reply: unknown, done: () => void) => void,
  ): void;
  addHook(
    name: 'onError',
    hook: (request: Request, reply: { statusCode: number }, error: unknown, done: () => void) => void,
  ): void;
}

/** Captures the errors of every route, and adds the request to whatever else is captured while it is handled. */
export async function capturePlugin(fastify: object, options: RouteOptions): Promise<void> {
  const { ffdc, shouldCapture } = options;
  const capture = routeCapture({ ffdc, shouldCapture });
  const { instance } = adapt({ ffdc });
  const app = fastify as Hooks;
  const { AsyncResource } = process.getBuiltinModule('node:async_hooks');
  const flows = new WeakMap<Request, InstanceType<typeof AsyncResource>>();

  app.addHook('onRequest', (request, _reply, done) => {
    instance.withContext(request, () => {
      if (request.method !== 'GET') flows.set(request, new AsyncResource('ffdc'));
      done();
    });
  });
  // A body arrives through events of the socket, which are outside the request's flow.
  app.addHook('preValidation', (request, _reply, done) =>
    flows.has(request) ? flows.get(request)?.runInAsyncScope(done) : done(),
  );
  app.addHook('onError', (request, reply, error, done) => {
    capture(error, () => ({
      method: request.method,
      pattern: request.routeOptions.url,
      status: reply.statusCode,
      context: () => [request],
    }));
    done();
  });
}

// What fastify-plugin would set: the hooks are for the whole application, not only for this plugin's own routes.
Object.assign(capturePlugin, { [Symbol.for('skip-override')]: true, [Symbol.for('fastify.display-name')]: 'ffdc' });
