import { readManifest, realPath } from '../../capture/config/application.js';
import { attempt } from '../attempt.js';
import type { Host } from '../watcher.js';

const MAY_BE_LINKED = /^(?:workspace:|link:|file:|\*$)/;

/** The folder of an installed package. Undefined if the application lists its dependencies, and not this one. */
export function dependencyFolder(host: Host, name: string): string | undefined {
  const declared = declaredDependencies(host);
  const dependent = declared.size > 0 ? declared.get(name) : host.internals.facts().application.root;
  return dependent && findInNodeModules(dependent, name);
}

let declared: Map<string, string> | undefined;

/** The dependencies of the application and of the workspace packages that it uses, each with its dependent's folder. */
function declaredDependencies({ internals }: Host): ReadonlyMap<string, string> {
  if (declared) return declared;
  declared = new Map();
  const folders = new Set([internals.facts().application.root]);
  for (const folder of folders) {
    for (const [name, range] of dependenciesIn(folder)) {
      if (!declared.has(name)) declared.set(name, folder);
      const installed = MAY_BE_LINKED.test(String(range)) && findInNodeModules(folder, name);
      const real = installed && realPath(installed);
      if (real && !real.includes('node_modules')) folders.add(real);
    }
  }
  return declared;
}

/** A package's `dependencies` and `devDependencies`. Empty if it has no `dependencies`. */
function dependenciesIn(folder: string): [name: string, range: unknown][] {
  const { dependencies, devDependencies } = attempt(() => readManifest(folder)) ?? {};
  const needed = Object.entries(dependencies ?? {});
  return needed.length > 0 ? [...needed, ...Object.entries(devDependencies ?? {})] : [];
}

function findInNodeModules(dependent: string, name: string): string | undefined {
  const { existsSync } = process.getBuiltinModule('node:fs');
  const { dirname, join, sep } = process.getBuiltinModule('node:path');
  for (let folder = dependent; ; folder = dirname(folder)) {
    const installed = join(folder, 'node_modules', name) + sep;
    if (existsSync(installed)) return installed;
    if (folder === dirname(folder)) return undefined;
  }
}
