import type { ActiveRequest, Route } from '../../capture/requests/active-request.js';

export interface FastifyRequest {
  raw: ActiveRequest['request'];
  routeOptions?: { url?: string };
  /** Read only where there is no `routeOptions`, before Fastify 4.10. Later versions warn of its use. */
  routerPath?: string;
  params: unknown;
  query: unknown;
  body: unknown;
}

export function fastifyRoute(request: FastifyRequest): Route {
  const { routeOptions, params, query, body } = request;
  return { pattern: routeOptions ? routeOptions.url : request.routerPath, params, query, body };
}
