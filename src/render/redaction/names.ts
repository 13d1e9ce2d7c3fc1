import { types } from 'node:util';
import { detached } from '../../record/text.js';
import { bytesOf, typedArrayLength } from '../bytes.js';

/**
 * Which values a name masks. A `secret` name masks any value. A `likely` one, such as `auth`, masks a string, a number
 * or bytes, but not an object, whose fields are judged by their own names. A `plural` one, `tokens`, does not mask a
 * number, which may be a count. An `opaque` one, any other name that ends in `key`, masks only a random-looking string
 * or bytes.
 */
export type Secrecy = 'secret' | 'likely' | 'plural' | 'opaque' | 'none';

const KEY_KINDS =
  'api|private|access|signing|encryption|master|license|account|shared|subscription|client|auth|app|hmac|jwt|decryption|consumer|role';
const SECRET = new RegExp(
  'passw(?:or)?d|passphrase|passcode|secret(?!ar)|credential|authorization|cookie|token(?!iz)|bearer|mnemonic|' +
    `(?:${KEY_KINDS}|session|ssh|aes|sign|service|webhook|admin)key|passconfirm|sess(?:ion)?id$|cardnumber|creditcard|securitycode|auth(?:header|code)`,
);

const LIKELY_LAST_WORDS = wordSet(
  'pass pwd pw auth authentication pin otp totp jwt sid sig signature cvv cvc ssn session psk csrf xsrf pfx creds',
);

/** `tokenCount` and `PASSWORD_FILE` are about a secret without being one. */
const HARMLESS_LAST_WORDS = wordSet(`count length size limit type name url uri endpoint file path dir domain expiry
  expires expiration at in ttl timeout age policy required enabled error exception provider service manager parser
  host hostname port addr address tcp proto region issuer audience samesite secure mode algorithm version prefix
  bucket used usage status attempts index position js mjs cjs ts java class`);
const HARMLESS_FIRST_WORDS = wordSet('has is max min num');

/** Names that end in `key` but are identifiers, not credentials. */
const NON_SECRET_KEY =
  /(?:public|publishable|idempotency|cache|primary|foreign|partition|sort|routing|object|row|s3)key$/;
const RANDOM = /^(?=.*\d)(?=.*[A-Za-z])[\w+/=-]{20,}$/;
const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** Secret names that `forKeys` leaves out, since they were not secret when the first keys were made. */
const SECRET_OUTSIDE_KEYS = new RegExp(
  // Redis's settings, and the parts of a refused request that S3 repeats.
  '(?:requirepass|masterauth|signatureprovided|(?:canonicalrequest|stringtosign)bytes|' +
    '(?:pw|pass|pin|otp)(?:hash|digest)|pswd?|passwrd|^pword|securityanswer|samlresponse|clientassertion|(?:code|pkce)verifier|' +
    '(?:seed|recovery|backup|wallet)(?:phrase|words)|(?:wallet|master|otp)seed|(?:recovery|cipher|crypto)keys?|' +
    '(?:recovery|backup|otp|mfa|2fa|twofactor|onetime|verification|verify|sms|reset|login|activation|unlock|device)codes?)$',
);

const MAX_REMEMBERED_NAMES = 5000;

/** Decides from the name of a field, variable or column whether its value is secret. */
export class SecretNames {
  /** The rules for masking a failure's key. They must never change, or keys would differ between releases. */
  readonly forKeys: SecretNames;
  readonly #names: Set<string>;
  readonly #patterns: RegExp[];
  readonly #allowed: Set<string>;
  readonly #cache = new Map<string, Secrecy>();

  constructor(names: readonly (string | RegExp)[], allowed: readonly string[], isForKeys = false) {
    this.forKeys = isForKeys ? this : new SecretNames(names, allowed, true);
    const joined = (name: string): string => wordsOf(name).join('');
    this.#names = new Set(names.filter((name) => typeof name === 'string').map(joined));
    this.#patterns = names.filter((name) => typeof name !== 'string');
    this.#allowed = new Set(allowed.map(joined));
  }

  secrecyOf(fullName: string): Secrecy {
    const name = fullName.length > 128 ? fullName.slice(-128) : fullName;
    let secrecy = this.#cache.get(name);
    if (secrecy === undefined) {
      if (this.#cache.size >= MAX_REMEMBERED_NAMES) this.#cache.clear();
      secrecy = this.#classify(name);
      this.#cache.set(detached(name), secrecy);
    }
    return secrecy;
  }

  /** Whether this value must be masked under this name. Booleans and empty values never are. */
  hides(name: string, value: unknown): boolean {
    const secrecy = this.secrecyOf(name);
    if ((secrecy === 'opaque' || name === 'key') && isRawKey(value)) return true;
    if (secrecy === 'none' || value === '' || value === null) return false;
    if (this.forKeys !== this && isRowNumber(name, value)) return false;
    if (secrecy === 'opaque') return typeof value === 'string' && looksRandom(value);
    if (typeof value === 'string') return true;
    if (typeof value === 'number' || typeof value === 'bigint') return secrecy !== 'plural';
    return typeof value === 'object' && (secrecy !== 'likely' || ArrayBuffer.isView(value));
  }

  #classify(name: string): Secrecy {
    const words = wordsOf(name);
    const joined = words.join('');
    if (this.#allowed.has(joined)) return 'none';
    if (this.#patterns.some((pattern) => name.search(pattern) >= 0)) return 'secret';
    if (this.#names.size > 0 && words.some((_, from) => this.#names.has(words.slice(from).join('')))) return 'secret';
    const last = words.findLast((word) => !/^\d+$/.test(word)) ?? '';
    if (HARMLESS_LAST_WORDS.has(last) || HARMLESS_FIRST_WORDS.has(words[0] ?? '')) return 'none';
    if (SECRET.test(joined)) return last === 'tokens' ? 'plural' : 'secret';
    if (this.forKeys !== this && SECRET_OUTSIDE_KEYS.test(joined)) return 'secret';
    if (LIKELY_LAST_WORDS.has(last) || words.includes('pwd')) return 'likely';
    return last === 'key' && words.length > 1 && !NON_SECRET_KEY.test(joined) ? 'opaque' : 'none';
  }
}

/** Whether the value is a row's serial id, as in `token_id = 7`, which is no secret. */
function isRowNumber(name: string, value: unknown): boolean {
  const text = typeof value === 'number' || typeof value === 'string' ? `${value}` : '';
  const isSerial = text.length <= 7 && /^\d+$/.test(text);
  return isSerial && /(?:token|secret|credential)_?id$/i.test(name.slice(-16));
}

/** Whether the value is as many bytes as a cipher's key has, which are no text as a message's or a cache's key is. */
function isRawKey(value: unknown): boolean {
  if (!types.isUint8Array(value) || ![16, 24, 32, 48, 64].includes(typedArrayLength(value))) return false;
  return bytesOf(value)?.toString().includes('\ufffd') === true;
}

/** Whether a name ends in the words of `given`, as `payerIban` does in those of `iban`. */
export function hasLastWords(name: string, given: string): boolean {
  return wordsOf(name).some((_, from, words) => words.slice(from).join('') === wordsOf(given).join(''));
}

export function looksRandom(value: string): boolean {
  return RANDOM.test(value.slice(0, 200)) && !UUID.test(value);
}

function wordsOf(name: string): string[] {
  return name
    .replace(/([a-z])([A-Z\d])/g, '$1 $2')
    .replace(/([A-Z\d])([A-Z][a-z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z\d\u00c0-\uffff]+/)
    .filter(Boolean);
}

function wordSet(words: string): Set<string> {
  return new Set(words.split(/\s+/));
}
