/** With `--preserve-symlinks-main` and its like, stacks spell the application's files as the link that it was started by. */
const aliases = new Map<string, string>();

/** From now on, the file or folder `link` is read as `real`. Of two that fit a path, the earlier stands. */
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
