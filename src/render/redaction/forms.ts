/** A piece of a list, a header or a signed value. One that is followed by `=` and a value is a name. */
const PIECE = /([\w%+/~-]{12,})(=[^=;,&\s])?/g;
const HEX = /^(?:[\da-f]{2}){8,}$/i;
const BASE64 = /^[\w+/-]{16,}={0,2}$/;
const KIND_CHANGE = /[A-Za-z](?=\d)|\d(?=[A-Za-z])|[a-z](?=[A-Z])/g;

/** A list of up to this many keys may be decoded key by key. */
const MAX_DECODED_PIECES = 4;

/** What code commonly makes of a secret: its random-looking pieces, and it encoded for a URL, as hex or as base64. */
export function formsOf(given: string): string[] {
  const secret = given.replace(/%[2-7][\dA-F]/gi, decodeURIComponent);
  const pieces = [...new Set([given, secret])].flatMap((text) =>
    [...text.matchAll(PIECE)].flatMap(([, piece = '', value]) => (!value && isRandom(piece) ? [piece] : [])),
  );
  const bytes = Buffer.from(secret);
  const decoded = [secret, ...(pieces.length <= MAX_DECODED_PIECES ? pieces : [])].flatMap(decodedForms);
  return [...pieces, secret, encodeURIComponent(bytes.toString()), ...decoded, ...formsOfBytes(bytes)];
}

function decodedForms(text: string): string[] {
  if (!HEX.test(text) && !BASE64.test(text)) return [];
  // A text that only looks like base64 comes back with another last character, as the next serial number has.
  const forms = formsOfBytes(Buffer.from(text, HEX.test(text) ? 'hex' : 'base64'));
  return forms.filter((form) => !form.startsWith(text.slice(0, -3)));
}

/** Secret bytes as hex, as base64, and as text if they are any. Of `user:password`, the password is a form too. */
export function formsOfBytes(bytes: Buffer): string[] {
  const text = bytes.toString();
  const encoded = [bytes.toString('hex'), bytes.toString('base64').replaceAll('=', ''), bytes.toString('base64url')];
  return text.includes('\ufffd') ? encoded : [...encoded, text, /^[\w.@+-]*:(?!\/)(.+)/.exec(text)?.[1] ?? text];
}

/** Whether a word changes between small letters, capitals and digits more often than a name or a serial number does. */
export function isRandom(word: string): boolean {
  return word.length >= 12 && ((word.slice(0, 64).match(KIND_CHANGE)?.length ?? 0) > 3 || /[a-z\d]{20}/i.test(word));
}
