import type { Secrecy } from './names.js';

/** A secret name in a text. `index` is where the name starts, and `end` is where its separator ends. */
export interface Assignment {
  name: string;
  index: number;
  end: number;
  isQuoted: boolean;
  /** The spaces before the separator. */
  gap: string | undefined;
  /** Absent for a flag and for an XML element. */
  separator: string | undefined;
  secrecy: Secrecy;
}

const HEADER = /(?:authorization|cookie)$/i;
const SCHEME = /(?:Bearer|Basic|Digest|Negotiate|NTLM|Token|ApiKey|OAuth|AWS4-HMAC-SHA256) +/iy;
const QUOTE = /\\{0,7}["'`]|%22|&quot;/y;
const NO_VALUE =
  /^(?:true|false|null|undefined|none|empty|missing|required|invalid|expired|revoked|path|\*+|\[redacted\]?|\W)[.,)]?$/i;

/** Words that explain a failure and are no secret: a system, library or OAuth code, an HTTP status, an error class. */
const CAUSE =
  /(?:E[A-Z_]{3,30}|[A-Z]{2,20}(?:_[A-Z]{2,20}){1,5}|(?:invalid|unauthorized|unsupported|access)_[a-z_]{3,30}|[1-5]\d\d|[A-Za-z.]{0,60}(?:Error|Exception))(?![\w-])/y;
const WORD = /[A-Z]?[a-z]{1,20}(?:(:? [A-Za-z\d])|(?=[.:,]?(?:\s|$)))/y;

/**
 * The start and end of the value after a secret name, or undefined if there is none. The cases without a value are
 * ruled out before scanning for its end, or a text full of names would be scanned once for each name.
 */
export function valueAfter(text: string, assignment: Assignment): [number, number] | undefined {
  const { name, end: after, isQuoted, gap, separator, secrecy } = assignment;
  if (separator === undefined && text[after - 1] === '>') return [after, until(text, after, /<(?!!)/g)];
  const start = until(text, after, isQuoted ? /\S/g : /[^ \t]/g);

  const quote = matchAt(QUOTE, text, start)?.[0];
  if (quote) {
    const end = closingQuote(text, start + quote.length, quote);
    // A single quoted symbol is no secret, as in: Unexpected token: '}'
    return end === start + quote.length + 1 && /\W/.test(text[end - 1] as string)
      ? undefined
      : [start + quote.length, end];
  }
  if (separator === undefined && text[start] === '-') return undefined;
  if (text[start] === '{' || text[start] === '[') {
    const isSearchedInside = (secrecy === 'likely' && text[start] === '{') || secrecy === 'opaque';
    return isSearchedInside || text.startsWith('[redacted]', start) ? undefined : [start, closingBracket(text, start)];
  }
  const from = matchAt(SCHEME, text, start) ? SCHEME.lastIndex : start;
  if (separator === ':' && !isQuoted) {
    if (from === start && isProseOrAddress(text, assignment, start)) return undefined;
    const block = matchAt(/[|>][+-]?\r?\n( +)/y, text, start);
    if (block)
      return [start + block[0].length, until(text, start + block[0].length, new RegExp(`\\r?\\n(?!${block[1]})`, 'g'))];
    if (HEADER.test(name)) return [from, until(text, from, /[\r\n]|\\+[rn]|(?<!=)["'](?=[\s,})]|$)/g)];
  }
  // In "password= user=ada" the password is empty.
  if (separator === '=' && start > after && !gap && matchAt(/\w{1,32}=[^=\s]/y, text, start)) return undefined;
  const end = until(text, from, endOfValue(separator, isQuoted));
  return end - from < 12 && NO_VALUE.test(text.slice(from, end)) ? undefined : [from, end];
}

function endOfValue(separator: string | undefined, inJson: boolean): RegExp {
  if (inJson) return /[\s,}\]]|%2[Cc]|%7[Dd]/g;
  if (separator?.startsWith('%')) return /[\s&"']|%26/g;
  return separator === '=' ? /[\s&;]|\\+[rn"]|["'](?!\w)|[,)](?=\s|$)/g : /\s|\\+[rn"]|["'](?!\w)|[,;)](?=\s|$)/g;
}

/** "Invalid token: signature mismatch" and "cannot get token: ETIMEDOUT" are sentences, and `auth:3000` is an address. */
function isProseOrAddress(text: string, { index, end, secrecy }: Assignment, start: number): boolean {
  if (start === end) return secrecy === 'likely' || matchAt(/:|\d{1,5}(?!\w)/y, text, start) !== null;
  const isInSentence = /[A-Za-z] $|\/$/.test(text.slice(Math.max(0, index - 2), index));
  if (isInSentence && matchAt(CAUSE, text, start)) return true;
  const word = matchAt(WORD, text, start);
  return word !== null && (secrecy === 'likely' || (isInSentence && word[1] !== undefined));
}

function matchAt(sticky: RegExp, text: string, index: number): RegExpExecArray | null {
  sticky.lastIndex = index;
  return sticky.exec(text);
}

function until(text: string, from: number, stop: RegExp): number {
  stop.lastIndex = from;
  return stop.exec(text)?.index ?? text.length;
}

/** A quote closes only at the level of escaping that opened it. */
function closingQuote(text: string, from: number, quote: string): number {
  const level = quote.lastIndexOf('\\') + 1;
  for (let at = text.indexOf(quote, from); at >= 0; at = text.indexOf(quote, at + 1)) {
    let extra = 0;
    while (at - extra > from && text[at - extra - 1] === '\\') extra++;
    if (extra % (2 * (level + 1)) === 0) return at;
  }
  return text.length;
}

function closingBracket(text: string, from: number): number {
  let depth = 0;
  for (let at = from; at < text.length; at++) {
    const character = text[at];
    if (character === '"' && text[at - 1] !== '\\') at = closingQuote(text, at + 1, '"');
    else if (character === '{' || character === '[') depth++;
    // `{xor}Lz4sLCgwLTs=` is one value, so include the text that directly follows the bracket.
    else if ((character === '}' || character === ']') && --depth === 0) return until(text, at + 1, /[\s,;&"'\\}\]]/g);
  }
  return text.length;
}
