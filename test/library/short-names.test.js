import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { folder } from '../support/files.js';
import { randomSecret } from '../support/leaks.js';
import { errorWithStack, recording, spelled } from '../support/library.js';

const SECRET = randomSecret();
const REDACTED = { type: 'redacted' };

test('recovery phrases, password hashes and one-time codes are masked by name, and other codes stay', () => {
  const secret = `seedPhrase recovery_phrase seedWords walletSeed recoveryCode backupCodes pwHash PASS_HASH pswd otpCode
    mfa_code 2faCode twoFactorCode verificationCode oneTimeCode resetCode codeVerifier`.split(/\s+/);
  const harmless = 'couponCode seed code key statusCode countryCode commitHash phrase'.split(' ');
  const { fields } = recording().render(Object.fromEntries([...secret, ...harmless].map((name) => [name, 'value'])));
  expect(Object.keys(fields).filter((name) => fields[name] === 'value')).toEqual(harmless);
});

test('bytes named key are masked, unless they are text', () => {
  const [key, text] = [Buffer.alloc(32, 0xfe), Buffer.alloc(32, 'order ')];
  const { render } = recording({ nestedItems: 5 });
  expect(render({ key, dataKey: key }).fields).toMatchObject({ key: REDACTED, dataKey: REDACTED });
  expect(render({ key: text }).fields.key.text).toBe(`${text}`);
});

test('those names change no key', () => {
  const { ffdc, incidents } = recording();
  ffdc.log(new Error('x'), null, 'Shop', 'resetCode=step2');
  expect(incidents[0].probeId).toBe('resetCode=step2');
});

test.each([
  ['/callback?code=S&state=s1', true],
  ['/back?state=s1&code=S', true],
  ['grant_type=authorization_code&code=S&client_id=web', true],
  ['{"code":"S","redirect_uri":"https://shop.test"}', true],
  ['/redeem?code=S', false],
  ['/callback?code=access_denied&other=S', false],
  ['/redeem?code=SPRING-2031&state=CA&other=S', false],
])('a code in %s is OAuth’s: %s', (form, isMasked) => {
  const text = form.replace(/\bS\b/, SECRET);
  expect(spelled(recording().render(text))).toBe(isMasked ? text.replace(SECRET, '<redacted>') : text);
});

test('so is one in an object, by its neighbours', () => {
  const { render } = recording();
  expect(render({ code: SECRET, state: 's1' }).fields).toMatchObject({ code: REDACTED, state: 's1' });
  expect(render({ code: 'SPRING-2031', state: 'active' }).fields.code).toBe('SPRING-2031');
});

test('the pieces and encodings of a masked value are masked, and its ordinary words are not', () => {
  const key = randomBytes(32);
  const { context } = recording({ nestedItems: 5 }).log(
    new Error('x'),
    [SECRET, 'Tr0ub4dor&3', key, key.subarray(8, 24), key.toString('hex'), key.toString('base64url')],
    ['dark', 'x-amz-content-sha256', 'Europe/Amsterdam'],
    {
      cookie: `theme=dark; tz=Europe/Amsterdam; seen=x-amz-content-sha256; shop_s=s%3A${SECRET}.sig`,
      authorization: `Basic ${btoa('ada:Tr0ub4dor&3')}`,
      signingKey: key.toString('base64'),
    },
  );
  for (const item of context[0].items) expect(item.parts?.[0] ?? item).toMatchObject(REDACTED);
  expect(context[1].items).toEqual(['dark', 'x-amz-content-sha256', 'Europe/Amsterdam']);
});

test.each([
  "createHmac('sha256', 'S').update('body').digest('hex');",
  "(0, import_crypto.createHmac)('sha256', Buffer.from('S', 'hex')); fail('body');",
  "createDecipheriv(\n  'sha256',\n  'S',\n  'body');",
  "CryptoJS.HmacSHA256({ of: 'body', by: 'sha256' }, env('PAY_MAC') || 'S');",
])('a literal key in the source is masked, and the other literals stay: %s', (code) => {
  const root = folder({ 'pay.js': code.replace("'S'", `'${SECRET}'`) });
  const { error } = recording({ sourceLines: 5, app: { root } }).log(errorWithStack([`pay (${root}/pay.js:1:1)`]));
  expect(error.frames[0].source.lines.map(spelled).join('\n')).toBe(code.replace("'S'", "'<redacted>'"));
});
