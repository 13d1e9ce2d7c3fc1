import type { Route, Served } from '../../capture/requests/served.js';

export interface FastifyRequest {
  raw: Served['request'];
  routeOptions?: { url?: string };
  params: unknown;
  query: unknown;
  body: unknown;
}

export function fastifyRoute({ routeOptions, params, query, body }: FastifyRequest): Route {
  return { pattern: routeOptions?.url, params, query, body };
}
