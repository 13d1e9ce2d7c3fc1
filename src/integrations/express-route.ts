import type { Route } from '../capture/served.js';
import { paramsOf } from './route-params.js';

/** The parts of Express's routers that are read here. Version 4 has `regexp` and `keys`; version 5 has `matchers`. */
interface Layer {
  name?: string;
  route?: object;
  handle?: { stack?: Layer[] };
  regexp?: RegExp;
  keys?: { name: string | number }[];
  matchers?: ((path: string) => Mount | false)[];
}

interface Mount {
  path: string;
  params: Record<string, string | string[] | undefined>;
}

interface Application {
  parent?: Application;
  _router?: { stack?: Layer[] };
  router?: { stack?: Layer[] };
  mountpath?: unknown;
}

export interface RoutedRequest {
  app?: Application;
  baseUrl?: string;
  url?: string;
  originalUrl?: string;
  route?: { path?: unknown };
}

/** The route as it is now. By the time of an error, Express has already replaced the route's parameters. */
export function expressRoute(request: RoutedRequest): () => Route {
  const pattern = routePattern(request);
  return () => ({
    pattern,
    get params() {
      return pattern === undefined ? undefined : paramsOf(pattern, request.originalUrl ?? '');
    },
  });
}

/**
 * The whole pattern of the route that a request reached. Express keeps only the innermost part, and of the routers
 * above it only the concrete URL, so the way from the application to the route is walked again.
 */
export function routePattern({ app, route, baseUrl = '', url = '' }: RoutedRequest): string | undefined {
  if (!route) return undefined;
  const stack = (app?._router ?? app?.router)?.stack ?? [];
  if (!app?.parent && stack.some((layer) => layer.route === route)) return String(route.path);
  let [mounted, path] = ['', `${baseUrl}${url}`.replace(/[?#].*/, '')];
  for (let inner = app; inner?.parent; inner = inner.parent)
    mounted = String(inner.mountpath).replace(/\/$/, '') + mounted;
  if (mounted) path = `/${path.split('/').slice(mounted.split('/').length).join('/')}`;
  const prefix = mounted + (prefixTo(route, stack, path) ?? subApplicationAt(stack, path) ?? '');
  return prefix && route.path === '/' ? prefix : prefix + String(route.path);
}

function prefixTo(route: object, stack: Layer[], path: string): string | undefined {
  if (stack.some((layer) => layer.route === route)) return '';
  for (const layer of stack) {
    const mount = layer.handle?.stack && mountOf(layer, path);
    const rest = mount ? prefixTo(route, layer.handle?.stack ?? [], path.slice(mount.path.length) || '/') : undefined;
    if (mount && rest !== undefined) return (isRegExpMount(layer) ? '/*' : patternOf(mount)) + rest;
  }
  return undefined;
}

/** A mounted application hides its routers from its parent. */
function subApplicationAt(stack: Layer[], path: string): string | undefined {
  const mount = stack.map((layer) => layer.name === 'mounted_app' && mountOf(layer, path)).find(Boolean);
  return mount ? patternOf(mount) : undefined;
}

/** Nothing tells which part of what a RegExp matched is fixed. Version 4 compiles paths to RegExps with one ending. */
function isRegExpMount({ matchers, regexp }: Layer): boolean {
  return matchers ? matchers.some(({ name }) => name === 'regexpMatcher') : !regexp?.source.includes('(?=\\/|$)');
}

function mountOf({ matchers, regexp, keys = [] }: Layer, path: string): Mount | undefined {
  if (matchers)
    return (
      matchers.map((match) => match(path)).find((mount) => mount !== false) ??
      (matchers.some((match) => match('/')) ? { path: '', params: {} } : undefined)
    );
  const match = regexp?.exec(path);
  if (!match) return undefined;
  const params = keys.map(({ name }, index) => [
    name,
    match[index + 1] && decodeURIComponent(match[index + 1] as string),
  ]);
  return { path: match[0].replace(/\/$/, ''), params: Object.fromEntries(params) };
}

/** Puts the parameters' names back in place of their values, from the right. Paths match in any letter case. */
function patternOf({ path, params }: Mount): string {
  let rest = decodeURIComponent(path).replace(/\/$/, '');
  let pattern = '';
  for (const [name, value = ''] of Object.entries(params).reverse()) {
    const text = [value].flat().join('/');
    const segment = `${rest}/`.lastIndexOf(`/${text}/`);
    const at = segment >= 0 ? segment + 1 : rest.lastIndexOf(text);
    if (text === '' || at < 0) continue;
    pattern = `:${name}${rest.slice(at + text.length).toLowerCase()}${pattern}`;
    rest = rest.slice(0, at);
  }
  return rest.toLowerCase() + pattern;
}
