import { onAssigned, setPlainly } from './assignments.js';

export interface LoadedModule {
  // biome-ignore lint/suspicious/noExplicitAny: each hook knows its own package's shape
  exports: any;
}

/** Given the path of a module that is about to load, returns what is to be done once it has, if anything. */
type Interest = (path: string) => ((module: LoadedModule) => void) | undefined;

interface Module extends LoadedModule {
  id?: unknown;
  loaded?: unknown;
}

const interests: Interest[] = [];

/** Tells of the CommonJS modules that have loaded and that will, whether they are required or imported. */
export function onModuleLoaded(interest: Interest): void {
  const { prototype, _cache: cache } = process.getBuiltinModule('node:module') as unknown as {
    prototype: object;
    _cache: Record<string, Module | undefined>;
  };
  // A wrapper of the loader would stand in the stack of every error that is made while a module loads. A setter does not.
  if (interests.push(interest) === 1) onAssigned(prototype, 'loaded', begin);
  for (const [path, module] of Object.entries(cache)) {
    const work = module && interest(path);
    if (module?.loaded) work?.(module);
    else if (module && work) whenLoaded(module, [work]);
  }
}

/** A module's constructor sets `loaded` to false, after its `id`. */
function begin(module: Module): void {
  const { id } = module;
  if (typeof id !== 'string' || !id.includes('node_modules')) return;
  const works = interests.flatMap((interest) => interest(id) ?? []);
  if (works.length > 0) whenLoaded(module, works);
}

function whenLoaded(module: Module, works: ((module: LoadedModule) => void)[]): void {
  Object.defineProperty(module, 'loaded', {
    get: () => false,
    set(value: unknown) {
      if (!value) return;
      setPlainly(module, 'loaded', value);
      for (const work of works) work(module);
    },
  });
}
