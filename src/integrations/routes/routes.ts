import { aFunction } from '../../capture/config/validation.js';
import { statusOf } from '../../capture/failures/status.js';
import type { ActiveRequest, Response, Route } from '../../capture/requests/active-request.js';
import { type AdapterOptions, adapt } from '../adapter.js';

export interface RouteOptions extends AdapterOptions {
  /** Decides which errors are captured, given the status that each is answered with or stands for. Default: all but 400 to 499. */
  shouldCapture?(error: unknown, status: number): boolean;
}

export interface RouteFailure {
  request: ActiveRequest['request'];
  response: Response;
  route(): Route;
  /** The framework's own wrapper of the request. */
  wrapper?: object;
}

function isNoClientError(status: number): boolean {
  return status < 400 || status > 499;
}

/** What the framework adapters share: a failure is keyed by method and route, and by where the error was thrown. */
export function routeCapture(options: RouteOptions): (error: unknown, describe: () => RouteFailure) => void {
  const { internals } = adapt(options, { shouldCapture: aFunction });
  const { shouldCapture } = options;
  return (error, describe) => {
    internals.contain('Capturing a route error', () => {
      const { request, response, route, wrapper } = describe();
      const status = statusOf(error) ?? 500;
      const decide = shouldCapture?.bind(undefined, error) ?? isNoClientError;
      const { flows, sightings: reports } = internals;
      // Only this adapter's incident has the request, so a logger's adapter must not count the error first.
      if (!reports.isWatching && status >= 500) internals.isCountedElsewhere(error, 'route');
      const flow = flows.ofRequest(request, response);
      flow.served.route ??= route;
      reports.see({ by: 'framework', error, flow, request: wrapper, decide });
    });
  };
}
