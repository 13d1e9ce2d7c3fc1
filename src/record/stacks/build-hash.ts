const PLACEHOLDER = '[hash]';

/** Turbopack's `[root-of-the-server]__1a2b3c4d._.js`. */
const TURBOPACK = /(?<=_)(?:[\da-f]{6,8}|[\da-z_~.-]{7})(?=\._\.js$)/;
/** webpack's `main.1a2b3c4d.js` and `1a2b3c4d.chunk.js`. Digits alone may be a date, a time or a serial number. */
const HEX =
  /(?<![^/._-])(?:(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{8,64}|\d{20}|(?<=\.)(?!00|20|\d{4}20)\d{8})(?=(?:\.[a-z]+)?\.[cm]?js$)/;
/** esbuild's `shop-Z7SQORRT.js`. */
const BASE_32 = /(?<=[a-z\d]-)[A-Z2-7]{8}(?=\.[cm]?js$)/;
/** Rollup's and Vite's `shop_Bw1qFLav.mjs`, but also `user_settings.js`. */
const EIGHT_CHARACTERS = /(?<=[^/][._-])[\w-]{8}(?=\.[cm]?js$)/;

const SOURCE_FOLDER = /(?:^|\/)src\//;
const CHUNK = /(?:^|\/)(?:(?:chunks|assets)\/|chunk[._-][^/]{8}\.\w+$)/;

const WORD = [
  // With a vowel, unless it is as short as `Css`.
  String.raw`(?:[A-Z]|(?<![A-Z\d])[a-z])(?=[a-z]{2}(?![a-z])|(?<=[aeiouAEIOU])|[a-z]*[aeiouy])[a-z]{2,}(?![a-z])`,
  '(?:[Aa][st]|[Bb]y|[Dd][bo]|[Ii][dnops]|[Jj]s|[Mm]y|[Nn]o|[Oo][fknr]|[Tt]o|[Uu][ip]|[Hh]t(?:tp|ml))(?![a-z])',
  String.raw`(?<![A-Z])[A-Z]{2,4}(?![a-z])|[vVS]?\d+`,
].join('|');
const WORDS = new RegExp(`^(?!.*[b-df-hj-np-tv-xz]{5})(?:[_-]?(?:${WORD})){1,3}$|^[A-Z_]+$`);

/** The file's name as a key has it: with `[hash]` for the part that a bundler changes with each build. */
export function withoutBuildHash(file: string): string {
  if (!file.endsWith('js') || SOURCE_FOLDER.test(file)) return file;
  const pattern = [TURBOPACK, HEX, BASE_32].find((one) => one.test(file));
  if (pattern) return file.replace(pattern, PLACEHOLDER);
  return file.replace(EIGHT_CHARACTERS, (text) => (isHash(text, CHUNK.test(file)) ? PLACEHOLDER : text));
}

/** A few hashes happen to read as words. Among a bundler's chunks, only the plainest words are taken for a name. */
function isHash(text: string, isChunk: boolean): boolean {
  if (!/[A-Z]/.test(text)) return isChunk && /\d/.test(text) && !WORDS.test(text);
  return isChunk ? !/^[A-Z][a-z]+$/.test(text) : !WORDS.test(text);
}
