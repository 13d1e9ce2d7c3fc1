import { readManifest, realPath } from '../../capture/config/application.js';
import { failureText } from '../../capture/warnings.js';
import { ownProperty } from '../../render/reflect.js';
import { attempt } from '../attempt.js';
import type { Host } from '../watcher.js';
import { type LoadedModule, onCommonJsLoad } from './commonjs-modules.js';
import { dependencyFolder } from './dependencies.js';
import { findLoadedEsModule, onEsModuleLoad } from './es-modules.js';
import { acceptVersion, isKnownVersion, type KnownPackage, tryHook } from './versions.js';

/** A file of a package that is hooked once it has loaded. All hooks of one package name the same versions. */
export interface PackageHook extends KnownPackage {
  /** The file's path inside the package. */
  file: string;
  /**
   * Set if the file may be an ES module, to say when it is hooked. `later` is once the modules that are imported with it
   * have run. `first` is before they do, and so is only for a file that may run early: one that only defines things.
   */
  esModule?: 'first' | 'later';
  /** Throws if the file is not as expected. */
  hook?(module: LoadedModule, host: Host): void;
}

/** A hook whose file is loading, and the version of the package that the file is in. */
interface Match {
  hook: PackageHook;
  version: string;
}

/** A path's parts: the package's folder, the name that the package is installed under, and the file inside it. */
const PATH_IN_PACKAGE = /^(.*\/node_modules\/((?:@[^/]+\/)?[^/]+)\/)(.+)$/;

/** A required ES module is found twice, and so is an imported CommonJS one. */
const hookedExports = new WeakSet<object>();
/** The name and version in the package.json of each folder that was looked at. */
const manifests = new Map<string, { name?: unknown; version?: unknown }>();

/** Hooks each copy of these packages that the application loads, also under an alias. It loads none itself. */
export function hookPackages(host: Host, hooks: readonly PackageHook[]): void {
  onCommonJsLoad((path) => {
    const match = matchFile(host, hooks, path);
    return match && ((module) => applyHook(host, match, module));
  });
  try {
    onEsModuleLoad((path) => {
      const match = matchFile(host, hooks, path);
      if (!match?.hook.esModule) return undefined;
      return { runsFirst: match.hook.esModule === 'first', callback: (module) => applyHook(host, match, module) };
    });
    findEarlierEsModules(host, hooks);
  } catch (failure) {
    host.notWatching('packages that are ES modules', failureText(failure));
  }
}

/** Finds the ES modules of an earlier preload, and those that are imported together with `ffdc/auto`. */
function findEarlierEsModules(host: Host, hooks: readonly PackageHook[]): void {
  for (const hook of hooks) {
    const folder = hook.esModule && dependencyFolder(host, hook.name);
    if (!folder) continue;
    const path = realPath(folder + hook.file);
    // Looking for a module that is about to run makes it run.
    if (hook.esModule === 'first' && isKnownVersion(hook, installedVersion(host, hook, folder) ?? ''))
      findLoadedEsModule(path);
    else void Promise.resolve(path).then(findLoadedEsModule);
  }
}

/** Any file of a watched package has its version checked, since an unknown version may lack the hooked files. */
function matchFile(host: Host, hooks: readonly PackageHook[], path: string): Match | undefined {
  const [, folder, installedAs, file] = PATH_IN_PACKAGE.exec(path.replaceAll('\\', '/')) ?? [];
  if (!folder || !installedAs) return undefined;
  // An alias, such as `express4`, has the package's name in it.
  const hook = hooks.find((one) => one.file === file && installedAs.includes(one.name.replace(/.*\//, '')));
  const known = hook ?? hooks.find(({ name }) => name === installedAs);
  const version = known && installedVersion(host, known, folder);
  return version && acceptVersion(host, known, version) && hook ? { hook, version } : undefined;
}

/** Undefined if `folder` has another package, or does not say which it has. */
function installedVersion(host: Host, known: KnownPackage, folder: string): string | undefined {
  if (!manifests.has(folder)) {
    const read = attempt(() => readManifest(folder));
    manifests.set(folder, { name: read?.name, version: read?.version });
    if (!read && folder.endsWith(`/${known.name}/`)) host.notWatching(known.name, 'its package.json cannot be read');
  }
  const manifest = manifests.get(folder);
  return manifest?.name === known.name ? String(manifest.version) : undefined;
}

function applyHook(host: Host, { hook, version }: Match, module: LoadedModule): void {
  tryHook(host, hook, version, () => {
    const { exports } = module;
    if (hookedExports.has(exports) || hookedExports.has(ownProperty(exports, 'default') as object)) return;
    hookedExports.add(exports);
    hook.hook?.(module, host);
  });
}
