const TOKEN = /([:*])(\w+)(?:\([^)]*\))?(\??)|[\s\S]/g;
const SPECIAL: Record<string, string> = { '{': '(?:', '}': ')?', '*': '.*' };
const MAX_PATH = 2048;
/** With more, matching a path that does not fit could take long. */
const MAX_WILDCARDS = 2;

/** The values that a URL gives the parameters of a pattern such as `/shops/:shop/files/*path`. */
export function paramsOf(pattern: string, url: string): Record<string, string> | undefined {
  const names: string[] = [];
  const source = pattern.replace(/\/$/, '').replace(TOKEN, (text, kind, name, optional, at: number) => {
    if (!name) return SPECIAL[text] ?? text.replace(/\W/, '\\$&');
    names.push(name);
    // As in the routers, a parameter that follows another in one segment ends at their separator.
    const separator = /:\w+([.-])$/.exec(pattern.slice(0, at))?.[1] ?? '';
    return kind === '*' ? '(.*)' : `${optional}([^/${separator}]${optional ? '*' : '+'})`;
  });
  const path = url.replace(/[?#].*/s, '');
  if (names.length === 0 || path.length > MAX_PATH || pattern.split('*').length > MAX_WILDCARDS + 1) return undefined;
  try {
    const values = new RegExp(`^${source}/?$`, 'i').exec(path)?.slice(1);
    const pairs = values?.flatMap((value, at) => (value ? [[names[at], decodeURIComponent(value)]] : []));
    return pairs && Object.fromEntries(pairs);
  } catch {
    // The pattern is a RegExp's text.
    return undefined;
  }
}
