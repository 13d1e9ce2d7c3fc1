import type { SecretSpan } from './findings.js';
import { isRandom } from './forms.js';

const CODE = /(?<![\w.-])code(?:=|\\?":\s?\\?")([^\s&"'#\\]+)/g;
/** Names and paths beside which a `code` is always OAuth's. */
export const ONLY_OAUTH = /grant_?type|client_?secret|code_?verifier|redirect_?ur[il]|\/oauth|\/callback/i;
const OFTEN_OAUTH = /\b(?:state|session_state|scope|iss)\b/;
/** The code of an error or a status. */
const READABLE_CODE = /^(?:[A-Z_]*|[a-z_-]*|.{1,5})$|\s/;

/** Whether a value named `code` is OAuth's authorization code, and not a coupon's. `around` has the names beside it. */
export function isOAuthCode(value: unknown, around: string): boolean {
  if (typeof value !== 'string' || value.length > 4096 || READABLE_CODE.test(value)) return false;
  return ONLY_OAUTH.test(around) || (OFTEN_OAUTH.test(around) && isRandom(value));
}

/** Finds authorization codes in URLs, forms and JSON. */
export function findOAuthCodes(text: string, spans: SecretSpan[]): void {
  for (const { 0: all, 1: code = '', index } of text.matchAll(CODE)) {
    const end = index + all.length;
    if (isOAuthCode(code, `${text.slice(Math.max(0, index - 200), index)} ${text.slice(end, end + 200)}`))
      spans.push([end - code.length, end, 'name']);
  }
}
