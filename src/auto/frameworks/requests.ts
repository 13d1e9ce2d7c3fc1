import type { ActiveRequest, Response, Route } from '../../capture/requests/active-request.js';
import { expressRoute, type RoutedRequest } from '../../integrations/routes/express-route.js';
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

/** Gives the current request a function that reads its route, parameters and body, for an incident to call. */
export function describeRequest({ internals }: Host, request: unknown, route: () => Route): void {
  const { served } = internals.flows.current;
  if (served && served.request === request) served.route = route;
}
