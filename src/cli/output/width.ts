import { createRequire } from 'node:module';

const NARROW = /^[ -~\u00c0-\u024f←→…≥▁-█·│]*$/;
/** Characters that combine with their neighbours into one emoji. */
const JOINING = /\u200d|\ufe0f|\p{Emoji_Modifier}|\p{Regional_Indicator}/u;

let measure: ((text: string) => number) | undefined;
let segmenter: Intl.Segmenter | undefined;
const widths = new Map<string, number>();

/** The columns that escaped text takes. It uses string-width, like cli-table3, so that padding and cutting agree. */
export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  let width = 0;
  for (const character of charactersOf(text)) width += characterWidth(character);
  return width;
}

export function padEnd(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - widthOf(text)));
}

/** Cuts text to a width, at its end or at its start, and never inside a character. */
export function clip(text: string, width: number, cut: 'end' | 'start' = 'end'): string {
  if (widthOf(text) <= width) return text;
  const characters = NARROW.test(text) ? [...text] : graphemesOf(text);
  if (cut === 'start') characters.reverse();
  let used = 1;
  const count = characters.findIndex((character) => {
    used += characterWidth(character);
    return used > width;
  });
  const kept = characters.slice(0, count);
  return cut === 'end' ? `${kept.join('')}…` : `…${kept.reverse().join('')}`;
}

function charactersOf(text: string): Iterable<string> {
  return JOINING.test(text) ? graphemesOf(text) : text;
}

function graphemesOf(text: string): string[] {
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function characterWidth(character: string): number {
  if (NARROW.test(character)) return character.length;
  measure ??= createRequire(import.meta.url)('string-width') as (text: string) => number;
  const width = widths.get(character) ?? measure(character);
  widths.set(character, width);
  return width;
}
