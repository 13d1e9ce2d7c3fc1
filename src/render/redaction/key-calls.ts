/** A call that takes a key or a password. */
export interface KeyCall {
  /** The positions of those arguments. */
  keys: readonly number[];
  /** Its result is secret too, such as a derived key or a signature. Decrypted data and a parsed event are not. */
  makesSecret: boolean;
}

/** Each pattern is for the end of a callee's names, such as `jsonwebtoken.sign`. The first that matches decides. */
const CALLS: [callee: string, keys: number[], makesSecret?: true][] = [
  // node:crypto, WebCrypto and crypto-js
  ['createHmac|Hmac(?:SHA|MD|RIPEMD)\\d+|HMAC\\.create|hkdf(?:Sync)?|importKey', [1], true],
  ['create(?:De)?cipher(?:iv)?|(?:AES|DES|TripleDES|Rabbit|RC4)\\.(?:en|de)crypt', [1]],
  ['create(?:Secret|Private)Key|(?:pbkdf2|scrypt)(?:Sync|Async)?|import(?:PKCS8|JWK)', [0], true],
  ['private(?:En|De)crypt|setPrivateKey', [0]],
  ['crypto\\.sign', [2], true],
  ['subtle\\.(?:sign|deriveBits|deriveKey)', [1], true],
  ['timingSafeEqual|safeCompare|tsscmp', [0, 1]],
  // Password hashes
  ['(?:bcrypt|argon2)[\\w.]*\\.hash(?:Sync)?|hashPassword', [0], true],
  ['(?:bcrypt|argon2)[\\w.]*\\.(?:compare|verify)(?:Sync)?', [0, 1]],
  // Signers of node:crypto and jose, jsonwebtoken and its like, and libsodium
  ['(?:createSign|SignJWT|EncryptJWT|(?:Compact|Flattened)(?:Sign|Encrypt))[\\w.]*\\.(?:sign|encrypt)', [0], true],
  ['(?:jsonwebtoken|jwt)[\\w.]*\\.(?:sign|encode)', [1], true],
  ['(?:jsonwebtoken|jwt)[\\w.]*\\.(?:verify|decode)|(?:jwt|compact|flattened)(?:Verify|Decrypt)', [0, 1]],
  ['secretbox(?:\\.open|_easy|_open_easy)?', [2]],
  // Webhooks and signed cookies
  ['constructEvent(?:Async)?|verifyHeader(?:Async)?', [1, 2]],
  ['Stripe|Webhook|Keygrip|cookie_?Parser|twilio\\.validateRequest', [0]],
];

let patterns: RegExp[] | undefined;

/** Matches every text that names one of the calls. */
export const KEY_CALL_MARKERS =
  /hmac|hkdf|cipher|crypt|pbkdf|argon|jwt|jsonwebtoken|(?<!as|de)sign|verify|(?:import|secret|private)Key|pkcs8|jwk|subtle|safe(?:Eq|Co)|tsscmp|hashPass|secretbox|constructEvent|stripe|webhook|keygrip|cookie|twilio/i;

/** What a call takes as its key, by the callee's dotted names. A bundler may have added a number, or `.default`. */
export function keyCallOf(callee: string): KeyCall | undefined {
  if (!KEY_CALL_MARKERS.test(callee)) return undefined;
  patterns ??= CALLS.map(([end]) => new RegExp(`(?<![a-z])(?:${end})(?:[_$]?\\d+)?(?:\\.default)?$`, 'i'));
  const [, keys, makesSecret = false] = CALLS[patterns.findIndex((pattern) => pattern.test(callee))] ?? [];
  return keys && { keys, makesSecret };
}
