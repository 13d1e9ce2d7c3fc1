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

/** Hooks each copy of these packages that the application loads, under whatever name it has been installed. */
export function hookPackages(host: Host, hooks: readonly PackageHook[]): void {
  onModuleLoaded((path) => {
    const slashed = path.replaceAll('\\', '/');
    const fitting = hooks.filter(
      ({ file }) => slashed.endsWith(file) && isPackageFolder(slashed.slice(0, -file.length)),
    );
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
    if (!majors.includes(Number.parseInt(version, 10))) throw new Error(`only version ${majors.join(', ')} is known`);
    hook?.(module, host, folder);
    if (!isPart) host.watching(what);
  } catch (failure) {
    host.leaving(what, failureText(failure));
  }
}

/** Nothing if the folder holds another package. */
export function versionOf(name: string, folder: string): string | undefined {
  const manifest = manifestOf(folder);
  return manifest?.name === name ? String(manifest.version) : undefined;
}

let last: { folder: string; manifest: { name?: unknown; version?: unknown } | undefined } | undefined;

function manifestOf(folder: string): NonNullable<typeof last>['manifest'] {
  if (last?.folder === folder) return last.manifest;
  last = { folder, manifest: undefined };
  try {
    last.manifest = JSON.parse(process.getBuiltinModule('node:fs').readFileSync(`${folder}package.json`, 'utf8'));
  } catch {
    // No package, then.
  }
  return last.manifest;
}

function isPackageFolder(path: string): boolean {
  return /\/node_modules\/(?:@[^/]+\/)?[^/]+\/$/.test(path);
}
