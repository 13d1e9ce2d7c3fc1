/** Windows-1252 from 0x80 to 0x9f. Some Node.js releases decode that range as Latin-1, whatever the label says. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

/** How Western languages use what is not ASCII: a letter or two, perhaps with punctuation around, or a sign. */
const WESTERN_RUN =
  /^(?:[«„“‘¿¡€\xa0]{0,2}[À-ÏÑ-ÖØ-Üß-ïñ-öø-üÿŒœŠšŽž]{1,2}[»“”’…\xa0]{0,2}|\xa0?[€£¥¢§©®™°±²³µ·×÷ºª¼½¾«»„“”‘’…–—•´¿¡\xa0\xad]{1,2}\xa0?)$/;

/** Words that no Western language has: two accented letters and no other, or a sign among letters. */
const FOREIGN_WORD = /(?<![a-zÀ-ÿ])(?!çà)[À-ÿ]{2}(?![a-zÀ-ÿ])|[a-z][£¥±³¼¾][a-z]/i;

/** Decodes one of the encodings that came before Unicode, by its WHATWG name. */
export function decodeCodePage(bytes: Buffer, encoding: string): string {
  if (encoding === 'euc-kr') return decodeKorean(bytes);
  if (encoding !== 'windows-1252') return new TextDecoder(encoding).decode(bytes);
  return bytes
    .toString('latin1')
    .replace(/[\x80-\x9f]/g, (character) => WINDOWS_1252[character.charCodeAt(0) - 0x80] as string);
}

/** Any bytes are valid Windows-1252. This finds the first stretch of such a text that no Western writer would write. */
export function firstGarble(text: string): string | undefined {
  for (const [run] of text.matchAll(/[\x80-\uffff]+/g)) if (!WESTERN_RUN.test(run)) return run;
  return FOREIGN_WORD.exec(text)?.[0];
}

/** Node.js knows only EUC-KR proper. Windows' CP949 adds the syllables that it lacks, in Unicode's order. */
function decodeKorean(bytes: Buffer): string {
  const decoder = new TextDecoder('euc-kr');
  return bytes
    .toString('latin1')
    .replace(/[\x81-\xfe][A-Za-z\x81-\xfe]?/g, (pair) => addedSyllables().get(pair) ?? decoder.decode(latin1(pair)));
}

let syllables: Map<string, string> | undefined;

function addedSyllables(): Map<string, string> {
  if (syllables) return syllables;
  const pairs = (leads: string[], trails: string[]): string[] =>
    leads.flatMap((lead) => trails.map((trail) => lead + trail));
  const known = new Set(new TextDecoder('euc-kr').decode(latin1(pairs(range(0xb0, 0xc8), range(0xa1, 0xfe)).join(''))));
  const letters = [...range(0x41, 0x5a), ...range(0x61, 0x7a)];
  const codes = [
    ...pairs(range(0x81, 0xa0), [...letters, ...range(0x81, 0xfe)]),
    ...pairs(range(0xa1, 0xc6), [...letters, ...range(0x81, 0xa0)]),
  ];
  const added = range(0xac00, 0xd7a3).filter((syllable) => !known.has(syllable));
  syllables = new Map(added.map((syllable, index) => [codes[index] as string, syllable]));
  return syllables;
}

function range(first: number, last: number): string[] {
  return Array.from({ length: last - first + 1 }, (_, index) => String.fromCharCode(first + index));
}

function latin1(text: string): Buffer {
  return Buffer.from(text, 'latin1');
}
