export type NonEmpty<T> = [T, ...T[]];

/** Like `Map.groupBy`, which Node.js 20 lacks, but returns only the groups. */
export function groupBy<T>(items: Iterable<T>, nameOf: (item: T) => string): NonEmpty<T>[] {
  const groups = new Map<string, NonEmpty<T>>();
  for (const item of items) {
    const name = nameOf(item);
    const group = groups.get(name);
    if (group) group.push(item);
    else groups.set(name, [item]);
  }
  return [...groups.values()];
}
