import { type Style, visible } from '../../print/text.js';
import type { KeyParts } from '../../record/key.js';
import { paintKnown, standingOf } from './known.js';
import type { Listed } from './listing.js';
import { clip, widthOf } from './width.js';

/** `java.io.IOException` becomes `IOException`. */
export function withoutPackage(name: string): string {
  return name.replace(/^(?:[a-z][a-z\d_]*\.){2,}(?:[A-Z]+\.)?(?=[A-Z])/, '');
}

export function oneLine(text: string): string {
  return visible(text.replace(/[ \t]*\r?\n\s*/g, ' ').trim());
}

/** When both do not fit, the message gives way to the root cause. */
export function messageLine(
  { message, rootCause, known }: Pick<Listed, 'message' | 'rootCause' | 'known'>,
  width: number,
  style: Style,
): string {
  const mark = known ? `${clip(visible(`[${standingOf(known)}: ${known.note}`), Math.floor(width / 2))}] ` : '';
  const room = width - widthOf(mark);
  const painted = paintKnown(known, mark, style);
  if (!rootCause && !message) return painted + style.dim(clip('(no message)', room));
  if (!rootCause) return painted + clip(oneLine(message), room);
  const cause = `← ${oneLine(withoutPackage(rootCause))}`;
  const start = rootCause.endsWith(message)
    ? ''
    : `${clip(oneLine(message), Math.max(Math.floor(room / 4), room - widthOf(cause) - 1))} `;
  return painted + start + clip(cause, room - widthOf(start));
}

/** A key that is too long loses the start of its source and the end of its exception. */
export function keyLine({ sourceId, probeId, exception }: KeyParts, width: number): string {
  const [place, name] = [visible(`${withoutPackage(sourceId)}:${probeId}`), visible(withoutPackage(exception))];
  const shownName = clip(name, Math.max(Math.floor(width * 0.4), width - widthOf(place) - 1));
  return `${clip(place, width - widthOf(shownName) - 1, 'start')}:${shownName}`;
}
