import { shortPlaceOf } from '../../print/entry.js';
import { type Style, visible } from '../../print/text.js';
import { oneLine, withoutPackage } from '../../print/titles.js';
import type { KeyParts } from '../../record/key.js';
import type { KnownProblem } from '../../similarity/known-file.js';
import { knownStatusOf, paintKnown } from './known.js';
import { type ListedEntry, variantsMark } from './listing.js';
import { clip, widthOf } from './width.js';

/** A note or a message is left out if fewer characters of it than this would show. */
const MIN_TEXT_WIDTH = 14;

/** Fits an entry's marks, message and root cause into `width`. The message is shortened before the root cause is. */
export function messageLine(
  { message, rootCause, known, variants }: Pick<ListedEntry, 'message' | 'rootCause' | 'known' | 'variants'>,
  width: number,
  style: Style,
): string {
  const mark = known ? `${knownMark(known, Math.floor(width / 2))} ` : '';
  const others = variants ? `${variantsMark(variants)} ` : '';
  const room = width - widthOf(mark + others);
  const painted = paintKnown(known, mark, style) + style.yellow(others);
  if (!rootCause && !message) return painted + style.dim(clip('(no message)', room));
  if (!rootCause) return painted + clip(oneLine(message), room);
  const outer = rootCause.endsWith(message) ? '' : oneLine(message);
  const whole = `← ${oneLine(withoutPackage(rootCause))}`;
  // In `Error[ENOENT]: ENOENT: no such file`, the message repeats the code, so the name can go when space is short.
  const cause = widthOf(`${outer} ${whole}`) <= room ? whole : whole.replace(/(?<=^← )Error\[(\w+)\]: (?=.*\1)/, '');
  const share = Math.max(Math.floor(room / 4), room - widthOf(cause) - 1);
  const start = outer && share >= Math.min(MIN_TEXT_WIDTH, widthOf(outer)) ? `${clip(outer, share)} ` : '';
  return painted + start + clip(cause, room - widthOf(start));
}

/** A known problem's status and note. The note is left out if only a few letters of it would fit. */
function knownMark(known: KnownProblem, width: number): string {
  const [bare, whole] = [`[${knownStatusOf(known)}`, `[${knownStatusOf(known)}: ${known.note}`].map(visible) as [
    string,
    string,
  ];
  const hasRoom = width >= Math.min(widthOf(whole), widthOf(bare) + MIN_TEXT_WIDTH);
  return `${clip(hasRoom ? whole : bare, width)}]`;
}

/** A key that is too long loses the start of its source and the end of its exception. */
export function keyLine(key: KeyParts, width: number): string {
  const [place, name] = [visible(shortPlaceOf(key)), visible(withoutPackage(key.exception))];
  const shownName = clip(name, Math.max(Math.floor(width * 0.4), width - widthOf(place) - 1));
  return `${clip(place, width - widthOf(shownName) - 1, 'start')}:${shownName}`;
}
