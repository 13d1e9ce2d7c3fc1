import { counted } from '../../print/text.js';
import { CliError, UsageError } from '../failure.js';

interface IdAndKey {
  id: string;
  key: string;
}

const MAX_CANDIDATES = 15;

/** Tests of whether `query` names a key, strictest first. `findKey` uses the first test that matches any key. */
function matchersFor(query: string): ((item: IdAndKey) => boolean)[] {
  const lower = query.toLowerCase();
  const isPrefix = ({ id }: IdAndKey): boolean => id.startsWith(lower);
  return [
    ({ id }) => id === lower,
    ({ key }) => key === query,
    // A short word such as `db` or `42` is as likely to be part of a key's text.
    (item) => query.length >= 6 && isPrefix(item),
    (item) => isPrefix(item) || item.key.includes(query),
    ({ key }) => key.toLowerCase().includes(lower),
  ];
}

/** Makes a test for the keys that `findKey` could choose for `query`, so that the others need not be kept. */
export function mayMatchKey(query: string): (item: IdAndKey) => boolean {
  const matchers = matchersFor(query);
  return (item) => matchers.some((matches) => matches(item));
}

/** Finds the one item that `query` names, or throws. The message names `where` it searched, and `listCommand`. */
export function findKey<Item extends IdAndKey>(
  query: string,
  items: readonly Item[],
  where: string,
  listCommand = 'ffdc summary',
): Item {
  if (query.trim() === '')
    throw new UsageError(`The key is empty. Give an id or part of a key's text; "${listCommand}" lists them.`);
  for (const matches of matchersFor(query)) {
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
  throw new CliError(`No key in ${where} matches "${query}". "${listCommand}" lists the keys.`);
}
