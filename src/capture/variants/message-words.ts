/** Stands for a value in a message. */
const DATA = '#';

/** The last word of a message that was cut short. */
const CUT = '…';

const MAX_LENGTH = 400;

/** Data that has no quotes, or unpaired ones: PostgreSQL's keys and rows, the rest of a statement, an unknown host. */
const BARE_DATA = /(?<=\)=|row contains )\((?:.*\)|.*)|(?<=to use near )'[\s\S]*|(?<=ENOTFOUND |EAI_AGAIN )\S+/g;

/** A quoted value, whose end may have been cut off; or a word, with the signs that join the parts of an id or a path. */
const PIECE =
  /(?<!\w)(?:"(?:\\.|[^"\\])*"?|'(?:\\.|''|[^'\\]|'(?=\w))*'?|`[^`]*`?|[“‘«„][^”’»“]*)|(?:[A-Z]:(?=\\))?[\w\u00c0-\u1fff\u3040-\ud7ff@/\\][\w\u00c0-\u1fff\u3040-\ud7ff@/\\.+%=?&~-]*/g;

/** Quoted, with a digit, an address or path, a random mix of cases, a JSON constant, or part of a date. */
const IS_DATA =
  /^["'`“‘«„]|[\d@/\\]|(?:[a-z][A-Z].*?){3}|^[a-f]{8,}$|^(?:true|false|null|[AP]M|(?:Mon|Tues?|Wed(?:nes)?|Thu(?:rs)?|Fri|Sat(?:ur)?|Sun)(?:day)?|Jan|Feb|Mar|Apr|May|Ju[nl]|Aug|Sep|Oct|Nov|Dec)$/;

/** A message's words, with each run of data as one `DATA`. */
export function messageWords(message: string): string[] {
  const words: string[] = [];
  for (const piece of message.slice(0, MAX_LENGTH).replace(BARE_DATA, ' 0').match(PIECE) ?? []) {
    if (!IS_DATA.test(piece)) words.push(piece);
    else if (words.at(-1) !== DATA) words.push(DATA);
  }
  return message.length > MAX_LENGTH ? [...words.slice(0, -1), CUT] : words;
}

/** An id can happen to be all letters, so any word may stand where the other message has data. */
export function areSameWords(a: readonly string[], b: readonly string[]): boolean {
  for (let at = 0; at < a.length && at < b.length; at++) {
    if (a[at] === CUT || b[at] === CUT) return true;
    if (a[at] !== b[at] && (a.length === 1 || (a[at] !== DATA && b[at] !== DATA))) return false;
  }
  return a.length === b.length;
}
