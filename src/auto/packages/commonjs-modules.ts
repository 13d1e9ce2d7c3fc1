import { defineDataProperty, onAssigned } from './assignments.js';

export interface LoadedModule {
  // biome-ignore lint/suspicious/noExplicitAny: each hook knows its own package's shape
  exports: any;
}

/** Given the path of a module that is about to load, returns what is to be done once it has, if anything. */
type LoadListener = (path: string) => ((module: LoadedModule) => void) | undefined;

interface Module extends LoadedModule {
  id?: unknown;
  loaded?: unknown;
}

const listeners: LoadListener[] = [];

/** Calls `listener` for the CommonJS modules that have loaded and that will, whether they are required or imported. */
export function onCommonJsLoad(listener: LoadListener): void {
  const { prototype, _cache: cache } = process.getBuiltinModule('node:module') as unknown as {
    prototype: object;
    _cache: Record<string, Module | undefined>;
  };
  // A wrapper of the loader would stand in the stack of every error that is made while a module loads. A setter does not.
  if (listeners.push(listener) === 1) onAssigned(prototype, 'loaded', noteNewModule);
  for (const [path, module] of Object.entries(cache)) {
    const callback = module && listener(path);
    if (module?.loaded) callback?.(module);
    else if (module && callback) whenLoaded(module, [callback]);
  }
}

/** A module's constructor sets `loaded` to false, after its `id`. */
function noteNewModule(module: Module): void {
  const { id } = module;
  if (typeof id !== 'string' || !id.includes('node_modules')) return;
  const callbacks = listeners.flatMap((listener) => listener(id) ?? []);
  if (callbacks.length > 0) whenLoaded(module, callbacks);
}

/**
 * Node.js reads a module's `exports` as soon as it has set `loaded`. A setter for `loaded` would miss a module whose
 * source comes from a load hook, since Node.js then redefines that field.
 */
function whenLoaded(module: Module, callbacks: ((module: LoadedModule) => void)[]): void {
  let { exports } = module;
  Object.defineProperty(module, 'exports', {
    get() {
      if (!module.loaded) return exports;
      defineDataProperty(module, 'exports', exports);
      for (const callback of callbacks) callback(module);
      return module.exports;
    },
    set(value: unknown) {
      exports = value;
    },
  });
}
