/** The parts of Express's routers that are read here. Version 4 has `regexp` and `keys`; version 5 has `matchers`. */
export interface Layer {
  name?: string;
  route?: object;
  handle?: Application;
  regexp?: RegExp;
  keys?: { name: string | number }[];
  matchers?: ((path: string) => Mount | false)[];
}

interface Mount {
  path: string;
  params: Record<string, string | string[] | undefined>;
}

/** An application, or a router, which has a `stack` of its own. */
export interface Application {
  stack?: Layer[];
  parent?: Application;
  lazyrouter?: unknown;
  _router?: { stack?: Layer[] };
  router?: { stack?: Layer[] };
  mountpath?: unknown;
}

export function stackOf(app: Application | undefined): Layer[] {
  // In version 4, `router` throws.
  const stack = app?.stack ?? (app?.lazyrouter ? app._router : app?.router)?.stack;
  return Array.isArray(stack) ? stack : [];
}

const applications = new WeakMap<Layer, Application | undefined>();

/**
 * The application that a layer mounts, which Express keeps in a closure. That application sets a request's prototype
 * before any middleware runs. So it is called with a dummy request, whose `url` getter then throws to end the routing.
 */
export function applicationIn(layer: Layer): Application | undefined {
  if (applications.has(layer)) return applications.get(layer);
  let found: Application | undefined;
  const dummy = {
    method: 'GET',
    get url(): string {
      found ??= Object.getPrototypeOf(this).app;
      if (found) throw new Error('found');
      return '/';
    },
  };
  const nothing = (): void => {};
  try {
    Reflect.apply(layer.handle as CallableFunction, undefined, [dummy, { setHeader: nothing }, nothing]);
  } catch {
    // The dummy's `url` getter threw.
  }
  applications.set(layer, found);
  return found;
}

export function mountOf({ matchers, regexp, keys = [] }: Layer, path: string): Mount | undefined {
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
export function patternOf(layer: Layer, { path, params }: Mount): string {
  if (isRegExpMount(layer)) return '/*';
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

/**
 * Whether a router is mounted on a RegExp, of whose match no part is known to be fixed. Express 4 compiles string paths
 * to RegExps too, all with the same ending.
 */
function isRegExpMount({ matchers, regexp }: Layer): boolean {
  return matchers ? matchers.some(({ name }) => name === 'regexpMatcher') : !regexp?.source.includes('(?=\\/|$)');
}
