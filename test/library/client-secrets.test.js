import { describe, expect, test } from 'vitest';
import { application, contents, folder } from '../support/files.js';
import { recording, storing } from '../support/library.js';
import { data, marked, masked } from '../support/marked.js';
import { cli, node } from '../support/processes.js';

const SECRET = 'S3CRET';
const TOKEN = `AA${'Hd9_x-Q'.repeat(5).slice(2)}`;
const RANDOM = 'q7Zp2Lm9Xw4Rt6Yv8Bn3Kc5D';
const check = (line) => {
  const [text, expected] = marked(line);
  expect(masked(text)).toBe(expected);
};

describe('a Redis command', () => {
  test.each([
    'auth ‹x1›',
    'auth app ‹x1›',
    'hello 3 AUTH app ‹x1› SETNAME shop',
    'migrate db 6379 k 0 5000 AUTH ‹x1› KEYS a',
    'migrate db 6379 k 0 5000 AUTH2 app ‹x1›',
    'config SET maxmemory 1gb requirepass ‹x1› masterauth ‹other›',
    'config GET requirepass',
    'acl SETUSER app on ‹>pw› ‹#5e88› ~cart:* +get',
    'sentinel SET main auth-pass ‹x1›',
    'hset user:7 name Ada password ‹x1›',
    'hsetex user:7 FIELDS 1 password ‹x1›',
    'set reset_token ‹x1› EX 60',
    'set cart:7 full EX 60',
  ])('%s', (line) => {
    const [[name, ...args], [, ...expected]] = marked(line).map((text) => text.split(' '));
    const { log } = recording({ nestedItems: 12 });
    const { error } = log(Object.assign(new Error('refused'), { command: { name, args } }));
    expect(data(error.fields.command)).toEqual({ name, args: expected });
    const whole = data(log(new Error('x'), [name.toUpperCase(), ...args]).context[0]);
    expect(whole.filter((_, at) => expected[at - 1] === '#')).toEqual(expected.filter((one) => one === '#'));
  });

  test.each([
    "ERR unknown command 'HELLO', with args beginning with: '3' 'AUTH' 'app' '‹S3 CRET›' ",
    'ERR unknown command `AUTH`, with args beginning with: `‹S3CRET›`, ',
    "ERR Error in ACL SETUSER modifier '<‹S3CRET›': The password does not exist",
    "ERR unknown command 'NEWSET', with args beginning with: 'user:7' 'password' '‹S3CRET›' ",
    'sent: AUTH app ‹S3CRET›',
    'CONFIG SET requirepass ‹S3CRET› failed',
    '*3\r\n$4\r\nauth\r\n$3\r\napp\r\n$6\r\n‹S3CRET›\r\n',
    'redis-cli -h db -a ‹S3CRET› ping',
    'ERR AUTH <password> called without any password configured for the default user',
    'AUTH failed',
    'AUTH PLAIN',
    'NOAUTH HELLO must be called with the client already authenticated, otherwise the HELLO <proto> AUTH <user> <pass> option can be used',
  ])('%j', check);
});

test.each([
  'card ‹4242 4242 4242 4242› declined',
  '‹5555-5555-5555-4444›, ‹3782 822463 10005›, pan=‹6011111111111117› and ‹2223003122003222›.',
  'in 2026 ‹4242 4242 4242 4242› 123',
  'card ‹4222222222222›, but bar code of the item: 4006381333932',
  'card 4242 4242 4242 4241 declined',
  'at 1766272491008, or 1766272491008004, or 20261220231451',
  '0.4242424242424242 and id-4242424242424242 and a4242424242424242 and 42424242424242424242',
])('cards: %s', check);

test.each([
  `no match for $2b$‹10$${RANDOM}./${RANDOM}›`,
  `$argon2id$‹v=19$m=65536,t=3,p=4$c29tZXNhbHQ$${RANDOM}› is malformed`,
  'Uid=app;Pwd={‹S3;CRET›};Database=shop',
  'docker login -u app -p ‹S3CRET› registry.example.com',
  'sqlcmd -U sa -P ‹S3CRET›',
  'openssl enc -passin pass:‹S3CRET›',
  'docker run -p 8080:80 shop && mkdir -p out',
])('passwords: %s', check);

test('what an error says about a secret column stays', () => {
  const refusal = Object.assign(new Error('Path `password` is required.'), { path: 'password', value: SECRET });
  const { error, rootCause } = recording({ nestedItems: 5 }).log(
    Object.assign(new Error('refused'), {
      meta: { target: ['token', 'sku'] },
      keyPattern: { token: 1 },
      errors: { password: refusal },
      fields: ['password', SECRET],
      pair: ['password', 'plain'],
    }),
  );
  expect(rootCause).toBe('Error: Path `password` is required.');
  expect(JSON.stringify(error)).not.toContain(SECRET);
  expect(['meta', 'keyPattern', 'pair'].map((name) => data(error.fields[name]))).toEqual([
    { target: ['token', 'sku'] },
    { token: 1 },
    ['password', '#'],
  ]);
});

test('a card is masked as a number and as the name of a field', () => {
  const node = recording().render({ number: 4242424242424242, at: 1766272491008004, '4242 4242 4242 4242': 1 });
  expect(data(node)).toEqual({ number: '#', at: 1766272491008004, '[redacted]': 1 });
});

test.each([
  `POST https://api.telegram.org/bot‹1234567890:${TOKEN}›/sendMessage failed`,
  `/file/bot‹123456%3A${TOKEN}›/a.jpg`,
  `bad bot ‹1234567890:${TOKEN}›`,
  `/services/‹T0000000/B0000000/${RANDOM}›`,
  `https://discord.com/api/v10/webhooks/123456789012345678/‹${TOKEN}›?wait=true`,
  `https://shop.webhook.office.com/webhookb2/a@b/IncomingWebhook/‹${RANDOM}/${RANDOM}›`,
  'https://hooks.zapier.com/hooks/catch/123456/‹b7k2xq›/',
  `https://chat.example.com/hooks/‹${RANDOM}›`,
  `GET /reset-password/‹${RANDOM}›?step=2`,
  `/orders/${RANDOM} /tokens/${RANDOM} /webhooks/we_${RANDOM} /app/hooks/${RANDOM}.js /services/billing/invoices-of-2026-by-shop`,
])('paths: %s', check);

test("S3's copy of a refused request is masked, as fields and as XML", () => {
  const request = `GET\n/shop/a.txt\n\nhost:s3\nx-amz-security-token:‹${SECRET}›\n\nhost;x-amz-security-token\nUNSIGNED-PAYLOAD`;
  const [CanonicalRequest, expected] = marked(request);
  const fields = { SignatureProvided: 'ab12', CanonicalRequestBytes: '47 45 54', CanonicalRequest, RequestId: 'R1' };
  expect(data(recording().render(fields))).toEqual({
    SignatureProvided: '#',
    CanonicalRequestBytes: '#',
    CanonicalRequest: expected,
    RequestId: 'R1',
  });
  check(
    '<SignatureProvided>‹ab12›</SignatureProvided><CanonicalRequestBytes>‹47 45›</CanonicalRequestBytes><RequestId>R1</RequestId>',
  );
});

test("the value that MongoDB's validation refused goes by its field's name", () => {
  const refusal = (propertyName) => ({ propertyName, details: [{ reason: 'short', consideredValue: 'pw' }] });
  const { render } = recording({ nestedItems: 5 });
  expect(['password', 'sku'].map((name) => data(render(refusal(name))).details[0].consideredValue)).toEqual([
    '#',
    'pw',
  ]);
});

test('colour codes hide no name, and other controls still print as escapes', async () => {
  const { ffdc, store } = storing();
  ffdc.log(new Error(`\x1b[31mbad \x1b[1mpassword\x1b[22m: ${SECRET}\x1b[39m \x1b[2J`), null, 'S', 'p');
  ffdc.flush();
  expect(Object.values(contents(store)).join()).not.toContain(SECRET);
  expect((await cli(['summary', store])).out).toMatch(/bad password: \[redacted\] \\\w+1b\S*\[2J/i);
  const long = `${'\x1b[1m'.repeat(4100)}postgres://u:${SECRET.repeat(9)}@db`;
  expect(masked(long, { maxStringLength: 20 })).not.toContain(SECRET);
});

test('a statement in the source keeps its placeholders and loses its secrets', async () => {
  const cwd = application({
    'main.js': `import { ffdc } from 'ffdc';
      const one = "insert into users (sku, password) values ('A-17', '${SECRET}')";
      ffdc.log(new Error('x'), null, 'S', 'p');
      const two = 'update users set password = $1 where id = $2';`,
  });
  const store = `${folder()}/`;
  await node(['main.js'], { cwd, env: { FFDC_LOG: store } });
  const { out } = await cli(['show', 'S:p', '-s', store]);
  expect(out).toContain("values ('A-17', '[redacted]')");
  expect(out).toContain('set password = $1 where');
});

test.each([
  ["insert into t (pwd) values ('x')", "insert into t (pwd) values ('x')"],
  ['set password = $1', 'set password = [redacted]'],
  ['(using password: YES)', '(using password: [redacted])'],
  ['4242424242424242', '4242424242424242'],
  [`/bot1234567890:${TOKEN}/send`, `/bot1234567890:${TOKEN}/send`],
  ['requirepass=x SignatureProvided=y', 'requirepass=x SignatureProvided=y'],
  ['\x1b[1mbold', '\x1b[1mbold'],
])('the key of the probe %j stays as stores already have it', (probe, expected) => {
  const { ffdc, incidents } = recording();
  ffdc.log(new Error('x'), null, 'S', probe);
  expect(incidents[0].probeId).toBe(expected);
});
