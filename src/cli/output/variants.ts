import { type Style, visible } from '../../print/text.js';
import { causeChain } from '../../record/causes/causes.js';
import type { IncidentRecord } from '../../record/incident.js';
import { messageLine } from './narrow.js';
import { clip, widthOf } from './width.js';

/** The section of `show` that lists a key's other variants, a line each. */
export function otherVariants(
  shown: IncidentRecord,
  others: readonly IncidentRecord[],
  style: Style,
  width: number,
): string[] {
  const ownPlaces = placesOf(shown);
  const lines = others.map((other) => {
    // Variants can have the same message, so each line names the first frame that the shown incident does not have.
    const place = placesOf(other).find((one) => !ownPlaces.includes(one));
    const end = place === undefined ? '' : `  ${clip(visible(`at ${place}`), width / 2, 'start')}`;
    const start = `  ${visible(other.variant ?? '')}  `;
    return style.cyan(start) + messageLine(other, width - widthOf(start + end), style) + style.dim(end);
  });
  const hint = '  Add --variant <hash> to see one, or --all.';
  return others.length === 0 ? [] : ['', style.bold('Other variants'), ...lines, style.dim(hint)];
}

function placesOf({ error, callStack = [] }: IncidentRecord): string[] {
  const frames = [...causeChain(error).flatMap((link) => link.frames), ...callStack].filter(({ app }) => app);
  return frames.map(({ function: name, file, line }) => (name ? `${name} (${file}:${line})` : `${file}:${line}`));
}
