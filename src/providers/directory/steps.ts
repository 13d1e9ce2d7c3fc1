/**
 * Work on a store, as a generator of short steps. The CLI runs them all at once, and a `SlicedTask` a few at a time.
 * Each step yields roughly how much it did, in units of `ROW_WORK`.
 */
export type Steps<Result = void> = Generator<number, Result, undefined>;

/** The work that a step yields for handling one row in memory, and for one file operation. */
export const ROW_WORK = 1;
export const FILE_WORK = 5 * ROW_WORK;

/** Sorting this many takes well under a millisecond. */
const SORTED_AT_ONCE = 500;

/** Runs all the steps at once, and returns their result. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

/** Like `filter`, in steps, for a test that does a file operation. */
export function* filterFiles<Item>(items: Iterable<Item>, test: (item: Item) => boolean): Steps<Item[]> {
  const passed: Item[] = [];
  for (const item of items) {
    if (test(item)) passed.push(item);
    yield FILE_WORK;
  }
  return passed;
}

/** Like `toSorted`, in steps. */
export function* sorted<Item>(items: readonly Item[], compare: (a: Item, b: Item) => number): Steps<Item[]> {
  if (items.length <= SORTED_AT_ONCE) return items.toSorted(compare);
  const half = items.length >> 1;
  const left = yield* sorted(items.slice(0, half), compare);
  yield SORTED_AT_ONCE * ROW_WORK;
  const right = yield* sorted(items.slice(half), compare);
  const merged: Item[] = [];
  let [l, r] = [0, 0];
  while (l < left.length && r < right.length) {
    merged.push((compare(left[l] as Item, right[r] as Item) <= 0 ? left[l++] : right[r++]) as Item);
    if (merged.length % SORTED_AT_ONCE === 0) yield SORTED_AT_ONCE * ROW_WORK;
  }
  return merged.concat(left.slice(l), right.slice(r));
}
