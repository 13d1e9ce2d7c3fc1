import type { ActiveRequest } from '../../capture/requests/active-request.js';
import { headerOf } from '../../render/request-formatters.js';

const SOCKET_IO_POLL = /[?&]transport=polling(?:&|$)/;

/** Whether a request without an answer is meant to wait: an upgrade, an event stream, socket.io's polling, or one of `routes`. */
export function waitsOnPurpose({ request, route }: ActiveRequest, routes: readonly string[]): boolean {
  const { method, originalUrl, url = '' } = request as { method?: string; url?: string; originalUrl?: string };
  const whole = originalUrl ?? url;
  // curl and Java offer `h2c` with every request, and the server ignores that.
  const isUpgrade = (headerOf(request, 'upgrade') ?? 'h2c') !== 'h2c' || method === 'CONNECT';
  if (isUpgrade || headerOf(request, 'accept') === 'text/event-stream' || SOCKET_IO_POLL.test(whole)) return true;
  const [pattern, path = ''] = [route?.().pattern, whole.split('?', 1)[0]];
  return routes.some((listed) => {
    const [wanted = '', ownMethod] = listed.trim().split(/ +/).reverse();
    return (
      (ownMethod === undefined || ownMethod.toUpperCase() === method) && (wanted === pattern || fits(path, wanted))
    );
  });
}

/** In a pattern, `:id` and `{id}` stand for one part of the path, and a last part with `*` for all the rest. */
function fits(path: string, pattern: string): boolean {
  const [parts = [], wanted = []] = [path, pattern].map((text) => text.split('/').filter(Boolean));
  const hasRest = wanted.at(-1)?.includes('*') === true;
  if (hasRest) wanted.pop();
  const isLength = hasRest ? parts.length >= wanted.length : parts.length === wanted.length;
  return isLength && wanted.every((part, at) => part === parts[at] || /^[:{*]/.test(part));
}
