import type { Route } from '../../capture/requests/active-request.js';
import { type Application, applicationIn, type Layer, mountOf, patternOf, stackOf } from './express-mounts.js';
import { paramsOf } from './route-params.js';

export interface RoutedRequest {
  app?: Application;
  baseUrl?: string;
  url?: string;
  originalUrl?: string;
  route?: { path?: unknown };
  socket?: { server?: { listeners(event: 'request'): unknown[] } };
}

/** The route as it is now. By the time of an error, Express has already replaced the route's parameters. */
export function expressRoute(request: RoutedRequest): () => Route {
  const route = new ExpressRoute(routePattern(request), request);
  return () => route;
}

/**
 * A class, since V8 allocates an object literal's getter in the old generation, where it would keep the whole request
 * alive.
 */
class ExpressRoute implements Route {
  constructor(
    readonly pattern: string | undefined,
    private readonly request: RoutedRequest,
  ) {}

  get params(): unknown {
    return this.pattern === undefined ? undefined : paramsOf(this.pattern, this.request.originalUrl ?? '');
  }
}

/**
 * The whole pattern of the route that a request reached. Express keeps only the innermost part, and of the routers
 * above it only the concrete URL, so the way from the outermost application to the route is walked again.
 */
function routePattern({ app, route, baseUrl = '', url = '', socket }: RoutedRequest): string | undefined {
  if (!route) return undefined;
  const server = socket?.server?.listeners('request') ?? [];
  if (server[0] === app && stackOf(app).some((layer) => layer.route === route)) return String(route.path);
  const chain: Application[] = [];
  for (let inner = app; inner; inner = inner.parent) chain.unshift(inner);
  const path = `${baseUrl}${url}`.replace(/[?#].*/, '');
  // An application that is mounted on a router does not know its parent, but the server does.
  const roots = [...(server as Application[]), ...chain.slice(0, 1)];
  let prefix: string | undefined;
  for (const root of roots) prefix ??= prefixTo(route, stackOf(root), path, chain);
  prefix ??= chain.slice(1).map(mountPathOf).join('');
  return prefix && route.path === '/' ? prefix : prefix + String(route.path);
}

/**
 * The pattern of the mount paths that lead to `route`. `chain` holds the applications that the request is still in,
 * which know their `mountpath`.
 */
function prefixTo(route: object, stack: Layer[], path: string, chain: Application[]): string | undefined {
  if (stack.some((layer) => layer.route === route)) return '';
  for (const layer of stack) {
    const isParent = layer.name === 'mounted_app' || stackOf(layer.handle).length > 0;
    const mount = isParent && mountOf(layer, path);
    if (!mount) continue;
    const inner = layer.name === 'mounted_app' ? applicationIn(layer) : layer.handle;
    const rest = prefixTo(route, stackOf(inner), path.slice(mount.path.length) || '/', chain);
    const hasMountPath = inner?.parent !== undefined && chain.includes(inner);
    if (rest !== undefined) return (hasMountPath ? mountPathOf(inner) : patternOf(layer, mount)) + rest;
  }
  return undefined;
}

function mountPathOf({ mountpath }: Application): string {
  return String(mountpath).replace(/\/$/, '');
}
