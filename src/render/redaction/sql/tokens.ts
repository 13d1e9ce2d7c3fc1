export interface SqlToken {
  /** A `name` is in quotes or brackets, and a `word` is not. */
  kind: 'word' | 'name' | 'string' | 'number' | 'placeholder' | 'sign';
  /** The token without its quotes, in its original case. */
  text: string;
  /** For comparisons: a word in lower case, a sign itself, or the opening quote of a name or string. */
  key: string;
  start: number;
  /** Where `text` starts. */
  inner: number;
}

export interface SqlTokens {
  tokens: SqlToken[];
  end: number;
  /** The offset of the first quote that is not valid SQL, or Infinity. */
  badQuoteAt: number;
  /** The offset of a literal that has no closing quote, or Infinity. */
  unclosedAt: number;
  /** Where the bound values start, if they are printed after the statement. */
  listAt?: number;
}

const SPACE = /(?:\s|\\[nrt])*/y;
const LIST =
  /\\?"?(?:param(?:eter)?s|bindings|values|args)\\?"?:\s{0,8}(?=\\?["']?\[|\{\\?["'])|(?<=\n|\\n)params: |(?<=; )(?=\{?"|(?:\d+|null), )/iy;
/** Matches an unlabelled list of values after a statement with placeholders. `BEFORE_ARRAY` rules out SQL arrays. */
const BARE_LIST = /(?<=\s)(?:-- )?(?=\[\s?(?:\\?["']|-?\d|null|true|false))/y;
const BEFORE_ARRAY = /^(?:array|in|select|[(,=]|[<>&|]+=?)$/;
const OPENING =
  /([Nn]?[Qq]'[^\s\w']|\$(?:[A-Za-z_]\w{0,30})?\$)|(?:[NEXBnexb]|[Uu]&|_[a-z\d]{1,12})?(\\{0,3}["'`]|\[(?=[A-Za-z_][\w .$#@-]{0,127}\]))/y;
const PLAIN =
  /(\?\?|[?$:]\d+|\?|[$:@][A-Za-z_]\w*|@\d+|%s\b|%\(\w{1,64}\)s|[$#]\{[^{}\n]{0,200}\})|(\d[\w.]*)|([A-Za-z_\u00c0-\uffff][\w$#\u00c0-\uffff]*)|::|[-#]>>?|<=>|[<>!:]=|<>|=[=>]?|./sy;

/** A quote that opens no literal: it closes a quotation of the statement, or is an apostrophe in prose. */
const NON_OPENING_QUOTE = /(?<=[)?;])\\*["'`]|(?<=['\d])\\*["`]|(?<=\w)'(?:\W|[a-z]{1,2}\s|$)/y;
const PAIRS: Record<string, string> = { '[': ']', '(': ')', '{': '}', '<': '>' };

/**
 * Splits SQL of any dialect, and whatever text follows it. `backslashes` says whether a backslash escapes a quote, as
 * it does in MySQL.
 */
export function tokenise(text: string, from: number, backslashes: boolean): SqlTokens {
  const tokens: SqlToken[] = [];
  const skipComment = commentSkipper(text);
  let badQuoteAt = Infinity;
  let unclosedAt = Infinity;
  let hasPlaceholder = false;
  for (let at = endOf(SPACE, text, from); at < text.length; at = endOf(SPACE, text, at)) {
    const bareAt = hasPlaceholder ? endOf(BARE_LIST, text, at) : 0;
    const listAt = bareAt > 0 && !BEFORE_ARRAY.test(tokens.at(-1)?.key ?? '') ? bareAt : endOf(LIST, text, at);
    if (listAt > 0) return { tokens, end: at, badQuoteAt, unclosedAt, listAt };
    const start = at;
    at = skipComment(start);
    if (at > start) continue;
    const quotes = quotesAt(text, start, tokens.at(-1));
    if (quotes) {
      const { inner, open, close } = quotes;
      const end = closingQuote(text, inner, close, backslashes || /[Ee]/.test(text[start] as string));
      const kind = /^\\*["`[]$/.test(open) ? 'name' : 'string';
      tokens.push({ kind, text: text.slice(inner, end), key: open.slice(-1).replace('[', ']['), start, inner });
      at = Math.min(text.length, end + close.length);
      if (!/^[\s,);:|.]?$/.test(text[at] ?? '') && kind === 'string') badQuoteAt = Math.min(badQuoteAt, end);
      if (end === text.length) unclosedAt = start;
    } else {
      PLAIN.lastIndex = start;
      const [all, placeholder, number, word] = PLAIN.exec(text) as RegExpExecArray;
      const kind = placeholder ? 'placeholder' : number ? 'number' : word ? 'word' : 'sign';
      const key = word?.toLowerCase() ?? all.replace(/^\[$/, '(').replace(/^\]$/, ')');
      tokens.push({ kind, text: all, key, start, inner: start });
      hasPlaceholder ||= kind === 'placeholder';
      at += all.length;
      if (/^[\\'"`]$/.test(all)) badQuoteAt = Math.min(badQuoteAt, start);
    }
  }
  return { tokens, end: text.length, badQuoteAt, unclosedAt };
}

function quotesAt(
  text: string,
  at: number,
  previous?: SqlToken,
): { inner: number; open: string; close: string } | undefined {
  OPENING.lastIndex = at;
  const [all, custom, quote = ''] = OPENING.exec(text) ?? [];
  if (all === undefined || endOf(NON_OPENING_QUOTE, text, at) > 0 || previous?.key === 'array') return undefined;
  const inner = at + all.length;
  if (custom?.endsWith('$') && custom[0] === '$') {
    // After DO or AS, dollar quotes enclose a function's body, which is more SQL.
    return /^(?:do|as)$/.test(previous?.key ?? 'do') ? undefined : { inner, open: "'", close: custom };
  }
  if (custom) return { inner, open: "'", close: `${PAIRS[custom.slice(-1)] ?? custom.slice(-1)}'` };
  // The quotes of a statement that is itself a literal are doubled.
  if (quote === "'" && /^'\w/.test(text.slice(inner, inner + 2))) return { inner: inner + 1, open: "'", close: "''" };
  return { inner, open: quote, close: PAIRS[quote] ?? quote };
}

/** A literal that was cut off runs to the end of the text. */
function closingQuote(text: string, from: number, close: string, backslashes: boolean): number {
  for (let at = text.indexOf(close, from); at >= 0; at = text.indexOf(close, at + 1)) {
    let run = 0;
    while (backslashes && at - run > from && text[at - run - 1] === '\\') run++;
    if (run % 2 === 1 && close.length === 1) continue;
    if (!/^\\*["'`]$/.test(close) || !text.startsWith(close, at + close.length)) return at;
    at += 2 * close.length - 1;
  }
  return text.length;
}

/** Returns a function that skips a comment. An unclosed one is not skipped, and its end is searched for only once. */
function commentSkipper(text: string): (at: number) => number {
  const endings = new Map([
    ['/*', '*/'],
    ['--', '\n'],
  ]);
  return (at) => {
    const opening = text.slice(at, at + 2);
    const ending = endings.get(opening);
    if (ending === undefined || endOf(LIST, text, at + 3) > 0) return at;
    const end = text.indexOf(ending, at + 2);
    if (end < 0) endings.delete(opening);
    return end < 0 ? at : end + ending.length;
  };
}

/** Where a match that starts at `at` ends, or 0. */
function endOf(sticky: RegExp, text: string, at: number): number {
  sticky.lastIndex = at;
  return sticky.test(text) ? sticky.lastIndex : 0;
}
