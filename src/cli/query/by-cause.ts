import { causeTitle } from '../../print/titles.js';
import { causeOf, groupByCause } from '../../similarity/cause-groups.js';
import type { CauseGroup } from '../output/causes.js';
import type { ListedEntry } from '../output/listing.js';
import type { Selection } from './selection.js';

/** Makes a function that groups entries by cause, in order. `selection` must have kept each key's newest incident. */
export function byCauseIn(selection: Selection): (entries: readonly ListedEntry[]) => CauseGroup[] {
  const causeOfKey = selection.ofNewest(causeOf);
  return (entries) =>
    groupByCause(entries, ({ id }) => causeOfKey(id)).map((group) => ({
      cause: causeTitle(group[0] as ListedEntry),
      entries: group,
    }));
}
