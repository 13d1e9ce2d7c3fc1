import { createRequire } from 'node:module';
import type * as Iconv from 'iconv-lite';

/** Windows-1252 from 0x80 to 0x9f. Some Node.js releases decode that range as Latin-1, whatever the label says. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** A run of non-ASCII characters that is usual in Western text: a letter or two with punctuation, or a symbol. */
const WESTERN_RUN =
  /^(?:[«„“‘¿¡€\xa0]{0,2}[À-ÏÑ-ÖØ-Üß-ïñ-öø-üÿŒœŠšŽž]{1,2}[»“”’…\xa0]{0,2}|\xa0?[€£¥¢§©®™°±²³µ·×÷ºª¼½¾«»„“”‘’…–—•´¿¡\xa0\xad]{1,2}\xa0?)$/;

/** Words that no Western language has: only two accented letters, or a symbol between letters. */
const NON_WESTERN_WORD = /(?<![a-zÀ-ÿ])(?!çà)[À-ÿ]{2}(?![a-zÀ-ÿ])|[a-z][£¥±³¼¾][a-z]/i;

let iconv: typeof Iconv | undefined;

/** Decodes a legacy encoding, given by its WHATWG name. */
export function decodeCodePage(bytes: Buffer, encoding: string): string {
  if (encoding === 'euc-kr') return decodeKorean(bytes);
  if (encoding !== 'windows-1252') return new TextDecoder(encoding).decode(bytes);
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80] as string);
}

/** Any bytes decode as Windows-1252. This finds the first text which suggests that the encoding was another. */
export function firstMojibake(text: string): string | undefined {
  for (const [run] of text.matchAll(/[\x80-\uffff]+/g)) if (!WESTERN_RUN.test(run)) return run;
  return NON_WESTERN_WORD.exec(text)?.[0];
}

/** Uses iconv-lite, since Node's `TextDecoder` has only plain EUC-KR, which lacks most syllables of CP949. */
function decodeKorean(bytes: Buffer): string {
  iconv ??= createRequire(import.meta.url)('iconv-lite') as typeof Iconv;
  return iconv.decode(bytes, 'cp949');
}
