import type { Style } from '../../print/text.js';
import type { KnownProblem } from '../../similarity/known-file.js';

/** `known`, `fixed`, `fixed in 1.10` or `regressed`. Pass it through `visible` before printing. */
export function knownStatusOf({ regressed, fixed, fixedIn }: KnownProblem): string {
  if (regressed) return 'regressed';
  if (fixedIn !== undefined) return `fixed in ${fixedIn}`;
  return fixed === undefined ? 'known' : 'fixed';
}

/** `in 1.10`, or else `on 2026-03-05`. */
export function whenFixed({ fixed, fixedIn }: KnownProblem): string | undefined {
  return fixedIn === undefined ? fixed && `on ${fixed.slice(0, 10)}` : `in ${fixedIn}`;
}

export function paintKnown(known: KnownProblem | undefined, text: string, style: Style): string {
  return known?.regressed ? style.bold(style.red(text)) : style.green(text);
}
