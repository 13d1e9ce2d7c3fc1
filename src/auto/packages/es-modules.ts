import { readManifest } from '../../capture/config/application.js';
import { failureText } from '../../capture/warnings.js';
import type { Host } from '../watcher.js';
import { applyHook, type PackageHook, versionOf } from './loading.js';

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
      host.leaving(`${hook.name} ${version}`, failureText(failure));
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
  const { existsSync } = process.getBuiltinModule('node:fs');
  const { dirname, join, sep } = process.getBuiltinModule('node:path');
  const declared = declaredDependencies(host);
  if (declared.length > 0 && !declared.includes(name)) return undefined;
  for (let folder = host.internals.facts().application.root; ; folder = dirname(folder)) {
    const installed = join(folder, 'node_modules', name) + sep;
    if (existsSync(installed)) return installed;
    if (folder === dirname(folder)) return undefined;
  }
}

let declared: string[] | undefined;

/** None if the application lists only tools for its development. */
export function declaredDependencies({ internals }: Host): string[] {
  try {
    if (declared) return declared;
    const { dependencies, devDependencies } = readManifest(internals.facts().application.root);
    declared = Object.keys(dependencies ?? {});
    if (declared.length > 0) declared.push(...Object.keys(devDependencies ?? {}));
  } catch {
    declared = [];
  }
  return declared;
}
