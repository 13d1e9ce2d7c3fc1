import { sharedState } from '../shared-state.js';

/** What is known of the folders around an application's root. */
export interface Layout {
  /** The folder of the npm, pnpm or Yarn workspace that the root lies in. */
  workspace: string | undefined;
  /** Under flags such as `--preserve-symlinks-main`, stacks name files by a symlink. The first match is used. */
  aliases: [link: string, real: string][];
}

/** By root. A log's reader has none, since it does not look at the disk. */
export const layouts: Map<string, Layout> = sharedState('layouts', new Map());

export function unaliased(path: string, root: string): string {
  for (const [link, real] of layouts.get(root)?.aliases ?? []) {
    const isWithin = path.startsWith(link) && '/\\'.includes(path.charAt(link.length));
    if (isWithin) return real + path.slice(link.length);
  }
  return path;
}

/**
 * The path from `root` to a file under it, or elsewhere in its workspace. The latter goes by way of the workspace's
 * folder, as in `../../packages/rates/index.js`.
 */
export function pathFromRoot(path: string, root: string): string | undefined {
  const [file, own] = [path.replaceAll('\\', '/'), asPrefix(root)];
  if (file.startsWith(own)) return file.slice(own.length);
  const workspace = asPrefix(layouts.get(root)?.workspace ?? root);
  if (!file.startsWith(workspace)) return undefined;
  return own.slice(workspace.length).replace(/[^/]+/g, '..') + file.slice(workspace.length);
}

function asPrefix(folder: string): string {
  const slashed = folder.replaceAll('\\', '/');
  return slashed.endsWith('/') ? slashed : `${slashed}/`;
}
