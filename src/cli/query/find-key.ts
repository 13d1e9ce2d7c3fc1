import { counted } from '../../print/text.js';
import { CliError, UsageError } from '../failure.js';

interface Named {
  id: string;
  key: string;
}

const MAX_CANDIDATES = 15;

/** Tests of whether `query` names a key, strictest first. `findKey` uses the first test that matches any key. */
function waysToMatch(query: string): ((named: Named) => boolean)[] {
  const lower = query.toLowerCase();
  const isPrefix = ({ id }: Named): boolean => id.startsWith(lower);
  return [
    ({ id }) => id === lower,
    ({ key }) => key === query,
    // A short word such as `db` or `42` is as likely to be part of a key's text.
    (named) => query.length >= 6 && isPrefix(named),
    (named) => isPrefix(named) || named.key.includes(query),
    ({ key }) => key.toLowerCase().includes(lower),
  ];
}

/** Makes a test for the keys that `findKey` could choose for `query`, so that the others need not be kept. */
export function mayName(query: string): (named: Named) => boolean {
  const ways = waysToMatch(query);
  return (named) => ways.some((matches) => matches(named));
}

/** Finds the one item that `query` names, or throws. The message names `where` it searched, and `listCommand`. */
export function findKey<Item extends Named>(
  query: string,
  items: readonly Item[],
  where: string,
  lister = 'ffdc summary',
): Item {
  if (query.trim() === '')
    throw new UsageError(`The key is empty. Give an id or part of a key's text; "${lister}" lists them.`);
  for (const matches of waysToMatch(query)) {
    const [found, ...others] = items.filter(matches);
    if (!found) continue;
    if (others.length === 0) return found;
    const candidates = [found, ...others].map(({ id, key }) => `${id}  ${key}`);
    const more =
      candidates.length > MAX_CANDIDATES
        ? [`… and ${counted(candidates.length - MAX_CANDIDATES, 'more', 'more')}`]
        : [];
    throw new CliError(`"${query}" is ambiguous: it matches ${candidates.length} keys. Use one of these ids:`, [
      ...candidates.slice(0, MAX_CANDIDATES),
      ...more,
    ]);
  }
  throw new CliError(`No key in ${where} matches "${query}". "${lister}" lists the keys.`);
}
