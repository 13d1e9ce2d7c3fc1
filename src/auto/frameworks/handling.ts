import type { Response, Route, Served } from '../../capture/requests/served.js';
import { expressRoute, type RoutedRequest } from '../../integrations/routes/express-route.js';
import type { Host } from '../watcher.js';

/** A request and its response as Node.js made them. */
export interface Exchange {
  req: Served['request'];
  res: Response;
}

/** Tells of an error that a framework has caught, for the request's answer to decide on. Without a `route`, it is Express's. */
export function seeHandled({ internals }: Host, error: unknown, { req, res }: Exchange, route?: () => Route): void {
  const flow = internals.flows.ofRequest(req, res);
  flow.served.route ??= route ?? expressRoute(req as RoutedRequest);
  internals.sightings.see({ by: 'framework', error, flow });
}

/** Says where the route, parameters and body of a request will be found, should any incident want them. */
export function describeRequest({ internals }: Host, request: unknown, route: () => Route): void {
  const { served } = internals.flows.current;
  if (served && served.request === request) served.route = route;
}
