import type { Secrecy, SecretNames } from './names.js';
import type { Span } from './shapes.js';

/** A name and what joins it to a value: `a=`, `"a": `, `\"a\":`, `a[b]=`, `'a' => `, `a%3D`, `--a `, `<a>`. */
const ASSIGNMENT =
  /(?<![\w.-])([\w.-]+)(?![\w.-])(?:(\]|%5[Dd])?(\\{0,7}["']|%22|&quot;)?([ \t]{0,8})(=>|={1,3}|:|%3[ADad])|(?<=(?:^|\s)--?[a-zA-Z][\w-]{1,64})[ \t]|(?<=<[\w.:-]{1,64})>)/g;

/** A part of a multipart form, or a header or variable given as `name` and `value`. */
const NAMED_PART = /\bname="([\w.[\]-]{1,64})"(?:\r?\n\r?\n|\s{1,8}value=")([^\r\n"]+)/g;
const NAME_AND_VALUE = /"(?:name|key)":\s{0,8}"([\w.-]{1,64})",\s{0,40}"value":\s{0,8}"((?:[^"\\]|\\.)+)/gi;
const PAIR = /(?<=["'])([\w-]{1,64})["'],\s{0,40}["']([^"'\r\n]+)/g;

/** Matches every text in which `findAssignments` could find something. */
export const ASSIGNMENT_MARKERS = /[:=>]|%3|["'],|(?:^|\s)-/;

const HEADER = /(?:authorization|cookie)$/i;
const SCHEME = /(?:Bearer|Basic|Digest|Negotiate|NTLM|Token|ApiKey|OAuth|AWS4-HMAC-SHA256) +/iy;
const QUOTE = /\\{0,7}["'`]|%22|&quot;/y;
const NO_VALUE =
  /^(?:true|false|null|undefined|none|empty|missing|required|invalid|expired|revoked|\*+|\[redacted\]?|\W)[.,)]?$/i;

/**
 * Finds the values of secret names in query strings, forms, JSON, headers, command lines and XML. In `code`, only a
 * bare `name=value` counts, since `token = await fetchToken()` holds no secret.
 */
export function findAssignments(text: string, names: SecretNames, spans: Span[], code = false): void {
  if (!ASSIGNMENT_MARKERS.test(text)) return;
  ASSIGNMENT.lastIndex = 0;
  for (let match = ASSIGNMENT.exec(text); match; match = ASSIGNMENT.exec(text)) {
    const secrecy = names.secrecyOf(match[1] as string);
    if (secrecy === 'none' || (code && (match[5] !== '=' || match[4] !== ''))) continue;
    const [start, end] = valueAfter(text, match, secrecy) ?? [0, 0];
    if (end <= start) continue;
    ASSIGNMENT.lastIndex = end;
    if (secrecy !== 'plural' || !/^\d+$/.test(text.slice(start, end))) spans.push([start, end, 'name']);
  }
  if (!/["']/.test(text)) return;
  for (const pattern of code ? [] : [NAMED_PART, NAME_AND_VALUE, PAIR]) {
    for (const { 0: all, 1: name = '', 2: value = '', index } of text.matchAll(pattern)) {
      // Ordinary prose lists quoted names too, as in: missing fields 'password', 'email'.
      if (pattern === PAIR && !HEADER.test(name) && !name.includes('-')) continue;
      if (names.hides(name, value)) spans.push([index + all.length - value.length, index + all.length, 'name']);
    }
  }
}

function valueAfter(text: string, match: RegExpExecArray, secrecy: Secrecy): [number, number] | undefined {
  const { 0: all, 1: name = '', 3: nameQuote, 5: separator, index } = match;
  const afterSeparator = index + all.length;
  if (all.endsWith('>') && separator === undefined) return [afterSeparator, until(text, afterSeparator, /<(?!!)/g)];
  const start = until(text, afterSeparator, nameQuote ? /\S/g : /[^ \t]/g);

  QUOTE.lastIndex = start;
  const quote = QUOTE.exec(text)?.[0];
  if (quote) return [start + quote.length, closingQuote(text, start + quote.length, quote)];
  if (separator === undefined && text[start] === '-') return undefined;
  if (text[start] === '{' || text[start] === '[') {
    const isMask = text.startsWith('[redacted]', start);
    return secrecy === 'likely' || isMask ? undefined : [start, closingBracket(text, start)];
  }
  if (HEADER.test(name) && separator === ':' && !nameQuote) {
    const from = afterScheme(text, start);
    return [from, until(text, from, /[\r\n]|\\+[rn]|(?<!=)["'](?=[\s,})]|$)/g)];
  }

  const from = afterScheme(text, start);
  const end = until(text, from, endOfValue(separator, Boolean(nameQuote)));
  if (end - from < 12 && NO_VALUE.test(text.slice(from, end))) return undefined;
  if (separator === ':' && !nameQuote && isProseOrAddress(text, index, afterSeparator, start, end, secrecy))
    return undefined;
  // In "password= user=ada" the password is empty.
  if (separator === '=' && start > afterSeparator && !match[4] && text.slice(start, end).includes('='))
    return undefined;
  return [from, end];
}

function endOfValue(separator: string | undefined, inJson: boolean): RegExp {
  if (inJson) return /[\s,}\]]|%2[Cc]|%7[Dd]/g;
  if (separator?.startsWith('%')) return /[\s&"']|%26/g;
  return separator === '=' ? /[\s&;]|\\+[rn"]|["'](?!\w)|[,)](?=\s|$)/g : /\s|\\+[rn"]|["'](?!\w)|[,;)](?=\s|$)/g;
}

/** "Invalid token: signature mismatch" is a sentence, and `auth:3000` a host and port. */
function isProseOrAddress(
  text: string,
  name: number,
  after: number,
  start: number,
  end: number,
  secrecy: Secrecy,
): boolean {
  const before = text.slice(Math.max(0, name - 2), name);
  if (start === after) return /^(?::|\d{1,5}(?!\w))/.test(text.slice(start, start + 6)) || secrecy === 'likely';
  const isWord = /^[A-Z]?[a-z]+:?$/.test(text.slice(start, end));
  const goesOn = /^ [A-Za-z]/.test(text.slice(end, end + 2));
  return isWord && (secrecy === 'likely' || (goesOn && /[A-Za-z] $|\/$/.test(before)));
}

function afterScheme(text: string, start: number): number {
  SCHEME.lastIndex = start;
  return SCHEME.test(text) ? SCHEME.lastIndex : start;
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
    // `{xor}Lz4sLCgwLTs=` is one value, so what clings to the bracket goes with it.
    else if ((character === '}' || character === ']') && --depth === 0) return until(text, at + 1, /[\s,;&"'\\}\]]/g);
  }
  return text.length;
}
