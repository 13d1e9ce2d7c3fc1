import { dirname } from 'node:path';
import { codeOf } from '../../providers/files.js';
import { isThenable } from '../../render/formatter.js';
import type { Ffdc } from '../api.js';
import { failureText, type Warnings } from '../warnings.js';
import { findExtensions, requireFrom } from './find.js';

type Exports = Record<string, unknown>;
type Undo = () => unknown;

const LISTS = {
  formatters: 'registerFormatter',
  collectors: 'registerCollector',
  forwarders: 'registerForwarder',
} as const;
const REGISTERS = [...Object.values(LISTS), 'registerProvider'] as const;
const EXPORTS = [...Object.keys(LISTS), 'provider', 'activate'];

/** The codes with which `require` refuses a module that `import()` can load. */
const NEEDS_IMPORT = /^ERR_(?:REQUIRE_(?:ESM|ASYNC)|INTERNAL_ASSERTION|UNKNOWN_FILE_EXTENSION)/;

/** Loads the declared extensions of one instance. A module that is loaded already is not loaded again. */
export class ExtensionLoader {
  readonly #warnings: Warnings;
  readonly #loaded = new Set<string>();

  constructor(warnings: Warnings) {
    this.#warnings = warnings;
  }

  /** Awaits only async modules, so that `ffdc/register` has the others loaded before the application runs. */
  async load(instance: Ffdc, root: string): Promise<() => Promise<void>> {
    const undos: Undo[] = [];
    for (const listed of findExtensions(root)) {
      if ('file' in listed && this.#loaded.has(listed.file)) continue;
      const own: Undo[] = [];
      try {
        if ('problem' in listed) throw listed.problem;
        this.#loaded.add(listed.file);
        own.push(() => this.#loaded.delete(listed.file));
        const loading = loadModule(listed.file);
        const exports = extensionExports(loading instanceof Promise ? await loading : loading);
        const activating = activate(exports, tracking(instance, own));
        if (isThenable(activating)) await activating;
        if (typeof exports.deactivate === 'function')
          own.push(() => (exports.deactivate as (ffdc: Ffdc) => unknown)(instance));
        undos.push(() => this.#undo(own, listed.name));
      } catch (failure) {
        void this.#undo(own, listed.name);
        this.#warnings.say(`Cannot load extension ${listed.name}: ${failureText(failure)}`);
      }
    }
    return () => this.#undo(undos, 'list');
  }

  /** Starts all `undos` synchronously, so the extensions are removed even if the caller does not await this. */
  async #undo(undos: Undo[], name: string): Promise<void> {
    const results = await Promise.allSettled(
      undos
        .splice(0)
        .reverse()
        .map(async (undo) => undo()),
    );
    for (const result of results) {
      if (result.status === 'rejected')
        this.#warnings.say(`Cannot unload extension ${name}: ${failureText(result.reason)}`);
    }
  }
}

function loadModule(file: string): unknown {
  try {
    return requireFrom(dirname(file))(file);
  } catch (failure) {
    if (!NEEDS_IMPORT.test(String(codeOf(failure)))) throw failure;
    return import(
      /* webpackIgnore: true */ /* @vite-ignore */ process.getBuiltinModule('node:url').pathToFileURL(file).href
    );
  }
}

function extensionExports(module: unknown): Exports {
  const named = module as Exports | undefined;
  const found = [named, named?.default as Exports | undefined].find((exports) =>
    EXPORTS.some((name) => exports?.[name] !== undefined),
  );
  if (!found) throw new Error(`it must export at least one of ${EXPORTS.join(', ')}`);
  return found;
}

function activate(exports: Exports, ffdc: Ffdc): unknown {
  for (const [name, register] of Object.entries(LISTS)) {
    const list = exports[name] ?? [];
    if (!Array.isArray(list)) throw new Error(`its export "${name}" must be an array`);
    for (const extension of list) ffdc[register](extension);
  }
  if (exports.provider !== undefined) ffdc.registerProvider(exports.provider as never);
  if (exports.activate === undefined) return undefined;
  if (typeof exports.activate !== 'function') throw new Error('its export "activate" must be a function');
  return exports.activate(ffdc);
}

/** Wraps the instance, and collects in `undos` the function that removes each registration made through it. */
function tracking(instance: Ffdc, undos: Undo[]): Ffdc {
  const tracked: Ffdc = Object.create(instance);
  for (const register of REGISTERS) {
    tracked[register] = (extension: unknown) => {
      const remove = instance[register](extension as never);
      undos.push(remove);
      return remove;
    };
  }
  return tracked;
}
