import { readManifest, realPath } from '../../capture/config/application.js';
import { failureText } from '../../capture/warnings.js';
import type { Host } from '../watcher.js';
import { applyHook, type PackageHook, versionOf } from './loading.js';

const MAY_BE_LINKED = /^(?:workspace:|link:|file:|\*$)/;

/**
 * Nothing tells of an ES module as it loads, short of a loader thread. So if the application depends on the package,
 * its file is asked for here, which gives the very module that the application gets. Others are left to `hookPackages`.
 */
export function hookEsModules(host: Host, hooks: readonly PackageHook[]): void {
  const { createRequire } = process.getBuiltinModule('node:module');
  for (const hook of hooks) {
    const folder = dependencyFolder(host, hook.name);
    const version = folder && versionOf(hook.name, folder);
    if (!folder || !version || Number.parseInt(version, 10) < Math.min(...hook.majors)) continue;
    const load = (): unknown => createRequire(folder)(folder + hook.file);
    try {
      const isKnown = hook.majors.includes(Number.parseInt(version, 10));
      applyHook(host, hook, folder, { exports: isKnown ? load() : undefined });
    } catch (failure) {
      host.notWatching(`${hook.name} ${version}`, failureText(failure));
    }
  }
}

/** For packages that only a server uses: by then the application has loaded them, in its own order. */
export function whenListening(host: Host, work: () => void): void {
  const channels = process.getBuiltinModule('node:diagnostics_channel');
  let isDone = false;
  channels.subscribe('tracing:net.server.listen:asyncStart', () => {
    if (isDone) return;
    isDone = true;
    host.internals.contain('Watching ES modules', work);
  });
}

/** Where the package is installed, unless the application names its dependencies and this is not among them. */
export function dependencyFolder(host: Host, name: string): string | undefined {
  const declared = declaredDependencies(host);
  const dependent = declared.size > 0 ? declared.get(name) : host.internals.facts().application.root;
  return dependent && installedFor(dependent, name);
}

let declared: Map<string, string> | undefined;

/** The dependencies of the application and of the workspace packages that it uses, each with its dependent's folder. */
export function declaredDependencies({ internals }: Host): ReadonlyMap<string, string> {
  if (declared) return declared;
  declared = new Map();
  const folders = new Set([internals.facts().application.root]);
  for (const folder of folders) {
    for (const [name, range] of dependenciesIn(folder)) {
      if (!declared.has(name)) declared.set(name, folder);
      const installed = MAY_BE_LINKED.test(String(range)) && installedFor(folder, name);
      const real = installed && realPath(installed);
      if (real && !real.includes('node_modules')) folders.add(real);
    }
  }
  return declared;
}

/** A package's dependencies, with those for development. Empty if it has only the latter. */
function dependenciesIn(folder: string): [name: string, range: unknown][] {
  try {
    const { dependencies, devDependencies } = readManifest(folder);
    const needed = Object.entries(dependencies ?? {});
    return needed.length > 0 ? [...needed, ...Object.entries(devDependencies ?? {})] : [];
  } catch {
    return [];
  }
}

function installedFor(dependent: string, name: string): string | undefined {
  const { existsSync } = process.getBuiltinModule('node:fs');
  const { dirname, join, sep } = process.getBuiltinModule('node:path');
  for (let folder = dependent; ; folder = dirname(folder)) {
    const installed = join(folder, 'node_modules', name) + sep;
    if (existsSync(installed)) return installed;
    if (folder === dirname(folder)) return undefined;
  }
}
