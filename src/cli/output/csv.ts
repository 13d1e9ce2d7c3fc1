import { visible } from '../../print/text.js';
import type { CauseGroup } from './causes.js';
import { knownStatusOf, whenFixed } from './known.js';
import type { ListedEntry } from './listing.js';

const HEADER =
  'id,count,countIsLowerBound,firstSeen,lastSeen,exception,sourceId,probeId,message,rootCause,key,known,knownUrl';

/** RFC 4180 CSV of redacted entries, with the byte-order mark that Excel needs for UTF-8. */
export function csvOf(entries: readonly ListedEntry[], groups?: readonly CauseGroup[]): string {
  // The `cause` column holds a number, because two causes can have the same text.
  const causes = new Map(groups?.flatMap((group, index) => group.entries.map(({ id }) => [id, index + 1])));
  const rows = entries.map((entry) => {
    const { id, count, countIsLowerBound = false, firstSeen, lastSeen, known } = entry;
    const { exception, sourceId, probeId, key, message, rootCause } = entry;
    const times = [firstSeen ?? entry.firstSeenLocal, lastSeen ?? entry.lastSeenLocal];
    const texts = [
      ...times,
      exception,
      sourceId,
      probeId,
      message,
      rootCause,
      key,
      known && (whenFixed(known) ? `[${knownStatusOf(known)}] ${known.note}` : known.note),
      known?.url,
    ];
    return [id, count, countIsLowerBound, ...texts.map(cell), ...(groups ? [causes.get(id)] : [])].join(',');
  });
  return `\ufeff${[groups ? `${HEADER},cause` : HEADER, ...rows].join('\r\n')}\r\n`;
}

/**
 * A spreadsheet runs a cell that starts like a formula, quoted or not, so such text gets an apostrophe in front. So
 * does such text after a semicolon, which starts a new cell in locales whose list separator is the semicolon.
 */
function cell(text = ''): string {
  const safe = visible(text).replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
