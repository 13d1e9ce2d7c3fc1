import type { ActiveRequest, Route } from '../../capture/requests/active-request.js';

export interface FastifyRequest {
  raw: ActiveRequest['request'];
  routeOptions?: { url?: string };
  params: unknown;
  query: unknown;
  body: unknown;
}

export function fastifyRoute({ routeOptions, params, query, body }: FastifyRequest): Route {
  return { pattern: routeOptions?.url, params, query, body };
}
