import { aFunction } from '../capture/config/validation.js';
import { isReadable, property } from '../render/reflect.js';
import { type AdapterOptions, adapt } from './adapter.js';

export interface RouteOptions extends AdapterOptions {
  /** Decides which errors are captured, given the status that each stands for. Default: all but 400 to 499. */
  shouldCapture?(error: unknown, status: number): boolean;
}

export interface RouteFailure {
  method: string | undefined;
  /** The route's pattern, never the URL that was asked for. Absent if the error came before any route. */
  pattern: string | undefined;
  /** The response's status so far. */
  status: number;
  context(): unknown[];
}

/** What the framework adapters share: a failure is keyed by method and route, and by where the error was thrown. */
export function routeCapture(options: RouteOptions): (error: unknown, describe: () => RouteFailure) => void {
  const { instance, internals } = adapt(options, { shouldCapture: aFunction });
  const { shouldCapture = (_: unknown, status: number): boolean => status < 400 || status > 499 } = options;
  return (error, describe) => {
    internals.contain('Capturing a route error', () => {
      const { method, pattern = '(no route)', status, context } = describe();
      if (!shouldCapture(error, statusOf(error, status))) return;
      // It is captured even if a logger has had it, since only this incident has the request.
      internals.isCountedElsewhere(error, 'route');
      const site = internals.siteOf(error);
      const guard = instance.guard(error, undefined, `${method} ${pattern}`, site?.place ?? 'handler');
      if (guard.isLoggable()) guard.log(...context());
    });
  };
}

/** An axios error's `status` is another server's answer to us, which is no fault of our own client. */
function statusOf(error: unknown, responseStatus: number): number {
  if (isReadable(error) && property(error, 'isAxiosError') !== true) {
    for (const key of ['status', 'statusCode']) {
      const status = property(error, key);
      if (isFailure(status)) return status;
    }
  }
  return isFailure(responseStatus) ? responseStatus : 500;
}

function isFailure(status: unknown): status is number {
  return typeof status === 'number' && status >= 400 && status <= 599;
}
