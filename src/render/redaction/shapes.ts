import { findLastGroups, type SecretSpan } from './findings.js';

// Every pattern here takes linear time: each starts at a fixed marker, and no two repeats can match the same text.

const TOKEN_PREFIXES = [
  'gh[pousr]_[A-Za-z0-9]{20,}',
  'github_pat_\\w{20,}',
  'glpat-[\\w-]{16,}',
  'xox[abeoprs]-[\\w-]{10,}',
  'xapp-\\d-[\\w-]{10,}',
  '[sr]k_(?:live|test)_\\w{10,}',
  'whsec_\\w{16,}',
  'sk-(?=[\\w-]{0,60}[\\dA-Z])[\\w-]{20,}',
  '(?:AKIA|ASIA)[0-9A-Z]{16}',
  'AIza[\\w-]{30,}',
  'ya29\\.[\\w-]{20,}',
  'npm_[A-Za-z0-9]{30,}',
  'pypi-[\\w-]{40,}',
  'hf_[A-Za-z0-9]{30,}',
  'hv[sb]\\.[\\w-]{20,}',
  'SG\\.[\\w-]{16,}\\.[\\w-]{16,}',
  'shp(?:at|ca|pa|ss)_[a-f0-9]{32}',
  'do[opr]_v1_[a-f0-9]{32,}',
  'dckr_pat_[\\w-]{16,}',
  'eyJ[\\w-]{6,}\\.[\\w-]{2,}(?:\\.[\\w-]*){0,3}',
];

/** A `marker` that is cheap to look for, and a pattern whose last group is the secret and ends the match. */
const SHAPES: [marker: RegExp, pattern: RegExp][] = [
  [
    /gh[pousr]_|github_p|glpat|xox|xapp|k_live|k_test|whsec|sk-|A[KS]IA|AIza|ya29|npm_|pypi-|hf_|hv[sb]\.|SG\.|shp|_v1_|dckr|eyJ/,
    new RegExp(`(?<=^|[^\\w-]|%[0-9A-Fa-f]{2}|\\\\[nrt])(${TOKEN_PREFIXES.join('|')})`, 'g'),
  ],
  // A private key whose end was cut off is masked to the end of the text.
  [
    /PRIVATE KEY/,
    /(-----BEGIN [A-Z0-9 ]{0,24}PRIVATE KEY(?: BLOCK)?-----[\s\S]*?(?:-----END [A-Z0-9 ]{0,40}-----|$))/g,
  ],
  // "Bearer token missing" and "Basic Authentication" are prose: a plain word is no credential.
  [/[Bb]earer|BEARER/, /\b(?:[Bb]earer|BEARER)(?: {1,8}|%20)(?![A-Z]?[a-z]{1,15}(?![\w~+/=-]|\.\w))([\w.~+/=-]{4,})/g],
  [/Basic /, /\bBasic (?![A-Z]?[a-z]+\b)([A-Za-z0-9+/]{8,}={0,2})/g],
  [/hooks/, /(?:hooks\.slack\.com\/services|discord(?:app)?\.com\/api\/webhooks)\/([\w/-]+)/g],
  [/-u |--user/, /(?<!\S)(?:-u|--user)[ =]["']?[^\s:"']{1,128}:(?!\d+(?!\S))([^\s"']+)/g],
  [/-p/, /\bmysql\w{0,8} (?:[^\n]{0,200}? )?-p([^\s-]\S*)/g],
  [/BY '|by '|WORD '/, /\b(?:IDENTIFIED BY|identified by|PASSWORD) '([^']+)/g],
  // WebSphere's reversible encodings of a password.
  [/\{(?:xor|aes)/, /\{(?:xor|aes)\}([\w+/=]+)/g],
  [/key=/, /[?&]key=([^\s&#"']+)/g],
  [/@tcp\(/, /\w:([^\s:]{1,256})(?=@tcp\()/g],
  [/jdbc:/, /jdbc:oracle:\w{1,8}:[^\s/@]{1,128}\/([^\s@]{1,256})(?=@)/g],
  [/%2[Ff]/, /%3[Aa]%2[Ff]%2[Ff][\w.+-]{0,128}%3[Aa](?!\d+%2[Ff])([^\s&]{1,256}?)(?=%40)/g],
];

const URL_START = /:\\?\/\\?\//g;
const URL_END = /[\s"<>]|:\\?\/\\?\/|$/g;

/** Matches every text in which `findShapes` could find something. */
export const SHAPE_MARKERS: RegExp = new RegExp(['@', ...SHAPES.map(([marker]) => marker.source)].join('|'));

/** Finds the secrets that can be recognised by their shape alone, without a name. */
export function findShapes(text: string, spans: SecretSpan[]): void {
  if (!SHAPE_MARKERS.test(text)) return;
  for (const [marker, pattern] of SHAPES) if (marker.test(text)) findLastGroups(text, pattern, spans);
  if (text.includes('@')) findUrlCredentials(text, spans);
}

/** Passwords turn up in URLs with `@`, `/` and `#` unescaped, which is often the very fault being reported. */
function findUrlCredentials(text: string, spans: SecretSpan[]): void {
  for (const match of text.matchAll(URL_START)) {
    const start = match.index + match[0].length;
    URL_END.lastIndex = start;
    const rest = text.slice(start, URL_END.exec(text)?.index);
    const firstAt = rest.indexOf('@');
    if (firstAt < 0) continue;
    const isHttp = /https?$/i.test(text.slice(Math.max(0, match.index - 5), match.index));
    const userEnd = rest.search(/[:/?#[\\]/);
    const isPortOrDrive = /^[A-Za-z]:[/\\]/.test(rest) || /^\d{1,5}[/?#,\\]/.test(rest.slice(userEnd + 1, userEnd + 8));
    if (rest[userEnd] === ':' && !isPortOrDrive) {
      const at = rest.indexOf('@', userEnd);
      // An HTTP URL may have `@` in its path. A database URL has none, so its last `@` ends the password.
      const hostEnd = at + rest.slice(at).search(isHttp ? /[/?]|$/ : /\?\w+=|$/);
      if (at > userEnd + 1) spans.push([start + userEnd + 1, start + rest.lastIndexOf('@', hostEnd), 'shape']);
    } else if (isHttp && (userEnd < 0 || userEnd > firstAt)) {
      // Over HTTP, a user without a password is a token.
      spans.push([start, start + firstAt, 'shape']);
    }
  }
}
