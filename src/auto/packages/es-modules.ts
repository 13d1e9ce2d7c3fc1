import { attempt } from '../attempt.js';
import { nodeInternals } from '../node-internals.js';
import { onAssigned } from './assignments.js';
import type { LoadedModule } from './commonjs-modules.js';

/**
 * Node's own object for an ES module. It is no public API, but the public way to see an ES module load is a load hook,
 * which on Node.js 20 starts a thread, runs the `--require` preloads again there, and misses a required ES module.
 */
interface ModuleWrap {
  url: string;
  getStatus(): number;
  getNamespace(): object;
  evaluate(timeout: number, breakOnSigint: boolean): Promise<void>;
}

/** What to do about one ES module. Neither the listener that gives it nor its `callback` may throw. */
export interface EsModuleHook {
  /** Has the module run ahead of the modules that are imported with it, so that `callback` comes before those do. */
  runsFirst: boolean;
  callback(module: LoadedModule): void;
}

type Listener = (path: string) => EsModuleHook | undefined;

/** Two of V8's states of a module. */
const INSTANTIATED = 2;
const EVALUATED = 4;

const listeners: Listener[] = [];
/** The modules with a hook that have been loaded, and have yet to run. */
const waiting = new Map<ModuleWrap, EsModuleHook>();
const foundPaths = new Set<string>();
let evaluate: ModuleWrap['evaluate'] | undefined;
let isRunningEarly = false;

/** Under these options `moduleWrapOf` would be noticed: a policy may end the process, and a trace prints a warning. */
const REVEALING_OPTION = /--(?:experimental[-_]policy|trace[-_]require[-_]module)/;

/** Calls `listener` for each ES module of a package that loads from now on. Throws if Node.js does not allow that. */
export function onEsModuleLoad(listener: Listener): void {
  if (!evaluate) followModuleWraps();
  listeners.push(listener);
}

/** Tells the listeners of an ES module that was loaded before they were added. If it was not, this does not load it. */
export function findLoadedEsModule(path: string): void {
  if (!isLoaderSetUp()) return;
  // Node.js gives the module that it has for this path. If it has none, the source fails to parse and nothing is kept.
  const wrap = foundPaths.has(path) ? undefined : moduleWrapOf(path, 'export (');
  if (!wrap) return;
  noteLoaded(wrap);
  hookWaitingModules();
}

function followModuleWraps(): void {
  const [option] = REVEALING_OPTION.exec(`${process.execArgv} ${process.env.NODE_OPTIONS}`) ?? [];
  if (option) throw new Error(`Node.js runs with ${option}`);
  const prototype = moduleWrapPrototype();
  onAssigned(prototype, 'url', noteLoaded);
  evaluate = prototype.evaluate;
  for (const name of ['evaluate', 'evaluateSync']) {
    const method: unknown = prototype[name];
    // Node.js reads these just before it runs a module and its imports. A getter, unlike a wrapper, is in no stack.
    Object.defineProperty(prototype, name, {
      get() {
        hookWaitingModules();
        if (waiting.size > 0) void Promise.resolve().then(hookWaitingModules);
        return method;
      },
    });
  }
}

/** Until Node.js has set up its ES module loader, no ES module has loaded. */
function isLoaderSetUp(): boolean {
  return Reflect.get(process, 'moduleLoadList').includes('NativeModule internal/modules/esm/translators');
}

function moduleWrapPrototype(): ModuleWrap & Record<string, unknown> {
  // A sample would set up the loader, which keeps the functions of `fs` that it first sees, and not a later preload's.
  const known = !isLoaderSetUp() && attempt(() => nodeInternals().binding('module_wrap').ModuleWrap.prototype);
  if (known) return known;
  // Node's internals are out of reach under the permission model, and on an unknown version. A sample is not.
  const sample = moduleWrapOf('/node_modules/ffdc/empty.mjs', 'export {}');
  if (sample?.getStatus() !== EVALUATED) throw new Error('this Node.js, or one of its options, hides when they load');
  return Object.getPrototypeOf(sample);
}

/** Does the last step of `require` for an ES module, which reads no file and calls no load hook. */
function moduleWrapOf(path: string, source: string): ModuleWrap | undefined {
  const Module = process.getBuiltinModule('node:module');
  const module = new Module('') as unknown as Record<symbol, ModuleWrap> & { _compile(...args: string[]): void };
  // Even if this fails, Node.js has noted the ES module by then, if there is one.
  attempt(() => module._compile(source, path, 'module'));
  const key = Object.getOwnPropertySymbols(module).find(({ description }) => description === 'kRequiredModuleSymbol');
  return key && module[key];
}

function noteLoaded(wrap: ModuleWrap): void {
  // A URL with a query is a tool's wrapper around the module, such as import-in-the-middle's.
  if (!/^file:[^?]*node_modules[^?]*$/.test(wrap.url)) return;
  const path = attempt(() => process.getBuiltinModule('node:url').fileURLToPath(wrap.url));
  if (!path) return;
  for (const listener of listeners) {
    const hook = listener(path);
    if (!hook) continue;
    waiting.set(wrap, hook);
    foundPaths.add(path);
  }
}

function hookWaitingModules(): void {
  // A module that runs early may require another. V8 must not then start one that imports the first.
  if (isRunningEarly) return;
  for (const [wrap, { runsFirst, callback }] of waiting) {
    if (runsFirst && wrap.getStatus() === INSTANTIATED) runEarly(wrap);
    const status = wrap.getStatus();
    if (status < EVALUATED || !waiting.delete(wrap)) continue;
    if (status === EVALUATED) callback({ exports: wrap.getNamespace() });
  }
}

/** If the module throws, the application's own import of it still fails with that error. */
function runEarly(wrap: ModuleWrap): void {
  isRunningEarly = true;
  try {
    evaluate?.call(wrap, -1, false).catch(() => {});
  } finally {
    isRunningEarly = false;
  }
}
