import { readManifest, realPath } from '../../capture/config/application.js';
import { failureText } from '../../capture/warnings.js';
import { ownProperty } from '../../render/reflect.js';
import type { Host } from '../watcher.js';
import { dependencyFolder } from './dependencies.js';
import { findLoadedEsModule, onEsModuleLoaded } from './es-modules.js';
import { type LoadedModule, onModuleLoaded } from './module-loads.js';

/** The versions of a package that a hook is known to fit. */
export interface Versions {
  majors: readonly number[];
  /** The oldest version, where that is not the first of its major. */
  since?: string;
}

/** A file of a package that is hooked once it has loaded. */
export interface PackageHook extends Versions {
  name: string;
  /** The file's path inside the package. */
  file: string;
  /**
   * Set if the file may be an ES module, to say when it is hooked. `later` is once the modules that are imported with it
   * have run. `first` is before they do, and so is only for a file that may run early: one that only defines things.
   */
  esModule?: 'first' | 'later';
  /** Set for a part of another package, which is the one that `ffdc status` names. */
  isPart?: boolean;
  /** Throws if the file is not as expected. */
  hook?(module: LoadedModule, host: Host): void;
}

/** The exports that are hooked already. A required ES module is found twice, and so is an imported CommonJS one. */
const hooked = new WeakSet<object>();

/** Hooks each copy of these packages that the application loads, also under an alias. It loads none itself. */
export function hookPackages(host: Host, hooks: readonly PackageHook[]): void {
  onModuleLoaded((path) => {
    const hook = hookFor(path, hooks);
    return hook && ((module) => applyHook(host, hook, path, module));
  });
  const esHooks = hooks.filter(({ esModule }) => esModule);
  try {
    onEsModuleLoaded((path) => {
      const hook = hookFor(path, esHooks);
      return hook && { runsFirst: runsFirst(hook, path), callback: (module) => applyHook(host, hook, path, module) };
    });
    findEarlierEsModules(host, esHooks);
  } catch (failure) {
    host.notWatching('packages that are ES modules', failureText(failure));
  }
}

export function isKnownVersion(version: string, { majors, since = '' }: Versions): boolean {
  const [parts, oldest] = [version, since].map((text) => text.split('.').map((part) => Number.parseInt(part, 10)));
  const difference = oldest?.map((part, index) => (parts?.[index] ?? 0) - part).find(Boolean) ?? 0;
  return majors.includes(Number.parseInt(version, 10)) && difference >= 0;
}

/** For the ES modules of an earlier preload, and those that are imported together with `ffdc/auto`. */
function findEarlierEsModules(host: Host, hooks: readonly PackageHook[]): void {
  for (const hook of hooks) {
    const folder = dependencyFolder(host, hook.name);
    if (!folder) continue;
    const path = realPath(folder + hook.file);
    // Looking for a module that is about to run makes it run.
    if (runsFirst(hook, path)) findLoadedEsModule(path);
    else void Promise.resolve(path).then(findLoadedEsModule);
  }
}

function runsFirst(hook: PackageHook, path: string): boolean {
  return hook.esModule === 'first' && isKnownVersion(versionOf(hook, path) ?? '', hook);
}

function applyHook(host: Host, packageHook: PackageHook, path: string, module: LoadedModule): void {
  const { name, majors, since, isPart, hook } = packageHook;
  const version = versionOf(packageHook, path);
  if (version === undefined) return;
  const what = `${name} ${version}`;
  try {
    if (!isKnownVersion(version, packageHook))
      throw new Error(`the known versions are ${majors.join(', ')}${since ? `, from ${since} on` : ''}`);
    if (hooked.has(module.exports) || hooked.has(ownProperty(module.exports, 'default') as object)) return;
    hooked.add(module.exports);
    hook?.(module, host);
    if (!isPart) host.watching(what);
  } catch (failure) {
    host.notWatching(what, failureText(failure));
  }
}

/** The package.json that was read last. Several files of a package are hooked one after another. */
let last: { folder: string; manifest: Record<string, unknown> } | undefined;

/** The version of the package that has the hook's file at `path`. Undefined if that is another package, or none. */
function versionOf({ name, file }: PackageHook, path: string): string | undefined {
  const folder = path.slice(0, -file.length);
  try {
    if (last?.folder !== folder) last = { folder, manifest: readManifest(folder) };
    return last.manifest.name === name ? String(last.manifest.version) : undefined;
  } catch {
    return undefined;
  }
}

function hookFor(path: string, hooks: readonly PackageHook[]): PackageHook | undefined {
  const slashed = path.replaceAll('\\', '/');
  return hooks.find((hook) => isFileOf(hook, slashed));
}

/** An alias, such as `express4`, has the package's name in it. */
function isFileOf({ name, file }: PackageHook, path: string): boolean {
  if (!path.endsWith(file)) return false;
  const installed = /\/node_modules\/((?:@[^/]+\/)?[^/]+)\/$/.exec(path.slice(0, -file.length))?.[1];
  return installed?.includes(name.slice(name.indexOf('/') + 1)) === true;
}
