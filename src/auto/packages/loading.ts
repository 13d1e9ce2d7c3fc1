import { readManifest } from '../../capture/config/application.js';
import { failureText } from '../../capture/warnings.js';
import type { Host } from '../watcher.js';
import { type LoadedModule, onModuleLoaded } from './module-loads.js';

/** A file of a package that is hooked once it has loaded. */
export interface PackageHook {
  name: string;
  /** The major versions that the hook is known to fit. */
  majors: readonly number[];
  /** The file's path inside the package. */
  file: string;
  /** Set for a part of another package, which is the one that `ffdc status` names. */
  isPart?: boolean;
  /** Throws if the file is not as expected. `folder` is the package's. */
  hook?(module: LoadedModule, host: Host, folder: string): void;
}

/** The exports that are hooked already. An ES module that the application requires is found twice. */
const hooked = new WeakSet<object>();

/** Hooks each copy of these packages that the application loads, also under an alias. */
export function hookPackages(host: Host, hooks: readonly PackageHook[]): void {
  onModuleLoaded((path) => {
    const slashed = path.replaceAll('\\', '/');
    const fitting = hooks.filter((hook) => isFileOf(hook, slashed));
    if (fitting.length === 0) return undefined;
    return (module) => {
      for (const hook of fitting) applyHook(host, hook, path.slice(0, -hook.file.length), module);
    };
  });
}

export function applyHook(
  host: Host,
  { name, majors, isPart, hook }: PackageHook,
  folder: string,
  module: LoadedModule,
): void {
  const version = versionOf(name, folder);
  if (version === undefined) return;
  const what = `${name} ${version}`;
  try {
    if (!majors.includes(Number.parseInt(version, 10))) throw new Error(`the known versions are ${majors.join(', ')}`);
    if (hooked.has(module.exports)) return;
    hooked.add(module.exports);
    hook?.(module, host, folder);
    if (!isPart) host.watching(what);
  } catch (failure) {
    host.notWatching(what, failureText(failure));
  }
}

/** The package.json that was read last. Several files of a package are hooked one after another. */
let last: { folder: string; manifest: Record<string, unknown> } | undefined;

/** The version of the package in `folder`. Undefined if the folder holds another package, or none. */
export function versionOf(name: string, folder: string): string | undefined {
  try {
    if (last?.folder !== folder) last = { folder, manifest: readManifest(folder) };
    return last.manifest.name === name ? String(last.manifest.version) : undefined;
  } catch {
    return undefined;
  }
}

/** An alias, such as `express4`, has the package's name in it. */
function isFileOf({ name, file }: PackageHook, path: string): boolean {
  if (!path.endsWith(file)) return false;
  const installed = /\/node_modules\/((?:@[^/]+\/)?[^/]+)\/$/.exec(path.slice(0, -file.length))?.[1];
  return installed?.includes(name.slice(name.indexOf('/') + 1)) === true;
}
