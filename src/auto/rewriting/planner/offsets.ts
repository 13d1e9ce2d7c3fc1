/** Whether an offset lies in one of some ranges, given in order as their starts and ends in turn. */
export function isWithin(edges: readonly number[], offset: number): boolean {
  let low = 0;
  for (let high = edges.length; low < high; ) {
    const middle = (low + high) >> 1;
    if ((edges[middle] as number) <= offset) low = middle + 1;
    else high = middle;
  }
  return low % 2 === 1;
}
