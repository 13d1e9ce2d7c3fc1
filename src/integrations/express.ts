import type { IncomingMessage, ServerResponse } from 'node:http';
import { type AdapterOptions, adapt } from './adapter.js';
import { expressRoute, type RoutedRequest } from './routes/express-route.js';
import { type RouteOptions, routeCapture } from './routes/routes.js';

type Next = (error?: unknown) => void;

/**
 * Captures the errors of the routes before it and passes them on. Use it after the routes, and before your own error
 * handler.
 * @example app.use(captureErrors());
 */
export function captureErrors(
  options: RouteOptions = {},
): (error: unknown, request: IncomingMessage, response: ServerResponse, next: Next) => void {
  const capture = routeCapture(options);
  // Express knows an error handler by its four parameters.
  return (error, request, response, next) => {
    capture(error, () => ({ request, response, route: expressRoute(request as RoutedRequest) }));
    next(error);
  };
}

/**
 * Adds the request to whatever else is captured while it is handled. Use it before the routes.
 * @example app.use(requestContext());
 */
export function requestContext(
  options: AdapterOptions = {},
): (request: IncomingMessage, response: ServerResponse, next: Next) => void {
  const { instance } = adapt(options);
  return (request, _response, next) => instance.withContext(request, next);
}
