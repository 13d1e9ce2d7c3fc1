/** Real paths by symlink. Under flags such as `--preserve-symlinks-main`, stacks name files by the symlink's path. */
const aliases = new Map<string, string>();

/** Makes stacks read the file or folder `link` as `real`. If two aliases match a path, the earlier one is used. */
export function addAlias(link: string, real: string): void {
  if (link !== real) aliases.set(link, real);
}

export function unaliased(path: string): string {
  for (const [link, real] of aliases) {
    const isWithin = path.startsWith(link) && '/\\'.includes(path.charAt(link.length));
    if (isWithin) return real + path.slice(link.length);
  }
  return path;
}
