import type { MergedEntry } from '../record/counts/merged-entry.js';
import type { KeyParts } from '../record/key.js';
import { grouped } from './text.js';
import { withoutPackage } from './titles.js';

/** `1,200`, or `≥3` where repeats may have gone uncounted. */
export function countText(
  { count, countIsLowerBound }: Pick<MergedEntry, 'count' | 'countIsLowerBound'>,
  format: (count: number) => string = grouped,
): string {
  return `${countIsLowerBound ? '≥' : ''}${format(count)}`;
}

/** A key without its exception. Pass it through `visible` before printing. */
export function placeOf({ sourceId, probeId }: KeyParts): string {
  return `${sourceId}:${probeId}`;
}

/** Like `placeOf`, for a narrow column: a Java method loses its package and its file. */
export function shortPlaceOf(key: KeyParts): string {
  return withoutPackage(placeOf(key).replace(/^[\w$]+\.(?:java|kt|scala|groovy)#/, ''));
}
