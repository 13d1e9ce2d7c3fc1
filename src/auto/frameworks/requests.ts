import type { ActiveRequest, Response, Route } from '../../capture/requests/active-request.js';
import { expressRoute, type RoutedRequest } from '../../integrations/routes/express-route.js';
import { headerOf } from '../../render/request-formatters.js';
import type { Host } from '../watcher.js';

/** A request and its response as Node.js made them. */
export interface RequestAndResponse {
  req: ActiveRequest['request'];
  res: Response;
}

/**
 * Reports an error that a framework has caught. The response's status then decides whether it counts. The default
 * `route` is Express's.
 */
export function reportHandled(
  { internals, reports }: Host,
  error: unknown,
  { req, res }: RequestAndResponse,
  route?: () => Route,
): void {
  const flow = internals.flows.ofRequest(req, res);
  flow.served.route ??= route ?? expressRoute(req as RoutedRequest);
  reports.see({ by: 'framework', error, flow });
}

/** The route of a request that no hook has described. Express leaves its own on the request, also from inside a bundle. */
export function defaultRoute({ request }: ActiveRequest): () => Route {
  const isGrpc = String(headerOf(request, 'content-type')).startsWith('application/grpc');
  // A gRPC call's path names its method, and holds no data.
  const pattern = isGrpc ? /^\/[\w.]{1,200}\/\w{1,100}$/.exec((request as RoutedRequest).url ?? '')?.[0] : undefined;
  return pattern ? () => ({ pattern }) : expressRoute(request as RoutedRequest);
}

/** Gives the current request a function that reads its route, parameters and body, for an incident to call. */
export function describeRequest({ internals }: Host, request: unknown, route: () => Route): void {
  const { served } = internals.flows.current;
  if (served && served.request === request) served.route = route;
}
