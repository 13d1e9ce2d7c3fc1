import { randomBytes } from 'node:crypto';
import { expect, test } from 'vitest';
import { contents } from '../support/files.js';
import { leaks, randomSecret } from '../support/leaks.js';
import { runApp } from './auto-app.js';

const KEPT = 'order-2031/oslo';

/**
 * Runs `work(kept, given)` of each piece of code, in a file of its own and with a secret of its own. No name tells that
 * `given` is secret, and no caller of `work` has it.
 */
async function failEach(cases, { padding = '', secretOf = randomSecret } = {}) {
  const secrets = cases.map(secretOf);
  const files = Object.fromEntries(
    cases.map((code, at) => [`case${at}.js`, `import crypto from 'node:crypto';\n${code}\nexport { work };${padding}`]),
  );
  const app = await runApp(
    `import { ffdc } from 'ffdc';
    globalThis.fail = JSON.parse.bind(JSON, '{');
    for (let at = 0; at < ${cases.length}; at++) {
      const { work } = await import('./case' + at + '.js');
      const done = Promise.resolve(process.env['GIVEN' + at]).then(work.bind(null, process.env.KEPT));
      await done.catch((error) => ffdc.log(error, null, 'Case', at));
    }`,
    { files, env: { KEPT, ...Object.fromEntries(secrets.map((secret, at) => [`GIVEN${at}`, secret])) } },
  );
  expect(app.err).toBe('');
  const incidents = Object.entries(contents(app.store))
    .filter(([path]) => path.includes('incident_'))
    .map(([, text]) => JSON.parse(text));
  const localsOf = (at) => {
    const { error } = incidents.find(({ probeId }) => probeId === `${at}`);
    return Object.assign({}, ...error.frames.map(({ locals }) => locals).reverse());
  };
  return { app, secrets, localsOf };
}

/** Each has the variables that must be masked, which hold the secret or something that is made of it. */
const CASES = [
  [
    `function work(kept, given) {
      const material = Buffer.concat([Buffer.from(given), Buffer.alloc(4)]);
      const k = crypto.createHash('sha256').update(material).digest('base64').slice(0, 31);
      crypto.createCipheriv('aes-256-gcm', k, kept);
    }`,
    'given material k',
  ],
  [
    `function work(kept, given) { const ring = ['old', given]; given = 0; check(kept, ring); }
    function check(kept, list) { for (const one of list) crypto.createHmac(kept, one); }`,
    'list one',
  ],
  [
    `function work(kept, key) {
      const expected = crypto.createHmac('sha256', key).update(kept).digest('hex');
      crypto.timingSafeEqual(Buffer.from(expected), Buffer.alloc(1));
    }`,
    'key expected',
  ],
  [
    `import { createHmac as mac } from 'node:crypto';
    const digest = (text, k) => mac('sha256', k).update(text).digest('base64');
    function work(kept, given) { const made = digest(kept, given); fail(made); }`,
    'given made',
  ],
  [
    `function work(kept, given) {
      const bytes = Buffer.from(given, 'base64'), half = bytes.subarray(0, 6);
      crypto.createDecipheriv('aes-256-gcm', bytes, Buffer.from(kept), half);
    }`,
    'given bytes half',
  ],
  [
    `import { promisify } from 'node:util';
    const derive = promisify(crypto.scrypt);
    async function work(kept, plain) { const out = await derive(plain, kept, 16); fail(out); }`,
    'plain out',
  ],
  [
    `async function work(kept, given) {
      const raw = new TextEncoder().encode(given);
      await crypto.subtle.importKey('raw', raw, { name: kept }, false, ['sign']);
    }`,
    'given raw',
  ],
  [
    `function work(kept, pem) { const signer = crypto.createSign('sha256').update(kept); signer.sign({ key: pem }); }`,
    'pem',
  ],
  [
    `class Signer {
      #k;
      constructor(k) { this.#k = k; this.settings = { other: k }; }
      check(kept) { fail(kept); }
      sign(text) { return crypto.createHmac('sha256', this.#k).update(text).digest(); }
    }
    async function work(kept, given) { const signer = new Signer(given); given = 0; signer.check(kept); }`,
    '',
  ],
  [
    `const settings = {};
    function sign(text) { return crypto.createHmac('sha256', settings.mac).update(text); }
    function work(kept, given) { settings.mac = given; fail(settings, kept); }`,
    'given',
  ],
  [
    `function work(kept, given) {
      const request = { headers: { cookie: 'theme=dark; s=' + given } };
      const parts = request.headers.cookie.split('; ');
      const jar = Object.fromEntries(parts.map((part) => part.split('=')));
      const { theme } = jar;
      fail(theme);
    }`,
    'parts jar theme',
  ],
  [
    `function work(kept, given) { check(kept, new Headers({ authorization: 'Basic ' + btoa('ada:' + given) })); }
    function check(kept, headers) {
      const [scheme, packed] = headers.get('Authorization').split(' ');
      const pair = Buffer.from(packed, 'base64').toString(), [who, word] = pair.split(':');
      fail(scheme, who, word);
    }`,
    'packed pair word',
  ],
  [
    `function work(kept, code) {
      const verifier = crypto.randomUUID();
      fail(new URLSearchParams({ grant_type: 'authorization_code', code, code_verifier: verifier, client_id: kept }));
    }`,
    'code verifier',
  ],
  ['const { sign = Object } = globalThis; function work(kept, key) { fail(sign(kept, key)); }', 'key'],
];

test.each([
  ['a random string', randomSecret],
  ['a plain word', (_, at) => `Swordfish${'abcdefghijklmnopqrstuvwxyz'[at]}`],
])('%s is masked by what the code hands it to or makes of it, and other variables stay', async (_, secretOf) => {
  const { app, secrets, localsOf } = await failEach(
    CASES.map(([code]) => code),
    { secretOf },
  );
  for (const [at, [code, names]] of CASES.entries()) {
    const masked = names.split(' ').flatMap((name) => (name ? [[name, { type: 'redacted' }]] : []));
    expect.soft(localsOf(at), code).toMatchObject({ kept: KEPT, ...Object.fromEntries(masked) });
    expect.soft(leaks(app.store, secrets[at]), code).toEqual([]);
  }
});

test('the other keys of a Map or an object that a key is picked from are masked too', async () => {
  const { app, secrets, localsOf } = await failEach([
    "function work(kept, given) { const ring = new Map([['v1', given]]); given = 0; crypto.createHmac(kept, ring.get(kept)); }",
    'function work(kept, given) { const ring = { v1: given }; given = 0; crypto.createHmac(kept, ring[kept]); }',
  ]);
  for (const at of secrets.keys()) expect(localsOf(at)).toMatchObject({ kept: KEPT, ring: { type: 'redacted' } });
  expect(leaks(app.store, ...secrets)).toEqual([]);
});

test('in a file too long to parse whole, the function that failed is read', async () => {
  const { app, secrets, localsOf } = await failEach(
    [
      'function work(kept, key) { crypto.createHmac(kept, key); }',
      'const { work } = { async work(kept, key) { await 0; crypto.createHmac(kept, key); } };',
      'const work = async (kept, key) => crypto.createHmac(kept, key);',
    ],
    { padding: `\n${'// padding\n'.repeat(12_000)}`, secretOf: (_, at) => `Swordfish${'abc'[at]}` },
  );
  for (const at of secrets.keys()) expect(localsOf(at)).toMatchObject({ kept: KEPT, key: { type: 'redacted' } });
  expect(leaks(app.store, ...secrets)).toEqual([]);
});

test('an argument that is made of a secret is masked although its caller has returned', async () => {
  const sending = (call) => `async function send(line, kept) { await 0; throw new Error('refused: ' + line); }
    function signIn(kept, password) { return send('bind ' + password, kept); }
    function search(kept) { return send('search ' + kept, kept); }
    const work = ${call};`;
  const { app, secrets, localsOf } = await failEach([sending('signIn'), sending('search')]);
  expect(localsOf(0)).toMatchObject({ kept: KEPT, line: { parts: ['bind ', { type: 'redacted' }] } });
  expect(localsOf(1).line).toBe(`search ${KEPT}`);
  expect(leaks(app.store, ...secrets)).toEqual([]);
});

test('what is no key stays, whatever its name and whatever else its function is called with', async () => {
  const cases = [
    'function work(kept, key, code = "SPRING-2031", state = "CA", callback = Object) { fail(new Map().get(key)); }',
    `const clean = (text) => text.trim();
    function work(kept, given) { const password = clean(kept + 'x'), key = clean(given); fail(password, key); }`,
    'function work(kept, given) { let password = undefined, key = undefined; key = given; fail(password, key); }',
    `function lookUp(key) { fail(key); }
    function other(token) { lookUp(token); }
    function work(kept, given) { lookUp(given); }`,
    `function work(kept, given) {
      const token = { userId: given }, session = { cart: given };
      const key = token.userId, { cart } = session;
      fail(key, cart);
    }`,
    `function work(kept, key) { const tag = crypto.createHash('md5').update(key).digest('hex'); fail(tag); }`,
    `function work(kept, key) { crypto.createHmac('sha256', kept + 'x').update(key).digest(fail()); }`,
  ];
  const { secrets, localsOf } = await failEach(cases);
  for (const [at, code] of cases.entries()) expect.soft(localsOf(at).key, code).toBe(secrets[at]);
  expect(localsOf(0).code).toBe('SPRING-2031');
});

test('a key from the environment is masked as bytes, also where no code shows its use', async () => {
  const [hex, base64] = [randomBytes(32), randomBytes(32)];
  const app = await runApp(
    `function work(a, b, iv) { const half = a.subarray(16); throw new Error('bad ' + a.toString('base64'), half, b, iv); }
    const load = (name, encoding) => Buffer.from(process.env[name], encoding);
    setTimeout(work, 0, load('ENCRYPTION_KEY', 'hex'), load('APP_SECRET', 'base64'), Buffer.alloc(12, 0xfe));`,
    { env: { ENCRYPTION_KEY: hex.toString('hex'), APP_SECRET: base64.toString('base64') } },
  );
  const [{ error }] = await app.incidents((await app.entries())[0].id);
  expect(error.frames[0].locals.iv.hex).toBe('fe'.repeat(12));
  expect(leaks(app.store, hex, hex.subarray(16), base64)).toEqual([]);
});

test('a literal key is masked in the source, beside its call or not', async () => {
  const [beside, above] = [randomSecret(), randomSecret()];
  const app = await runApp(
    `const k = '${above}';
    function work() { createHmac('sha256', '${beside}'); createHmac('sha0', k); }
    import { createHmac } from 'node:crypto';
    setTimeout(work);`,
  );
  expect(await app.show((await app.entries())[0].id)).toContain("createHmac('sha256', '[redacted]')");
  expect(leaks(app.store, beside, above)).toEqual([]);
});

test('in a function too long to parse, what looks like a key is masked', async () => {
  const { localsOf } = await failEach([`function work(kept, given) {\n${'// padding\n'.repeat(12_000)}fail(); }`]);
  expect(localsOf(0)).toMatchObject({ kept: KEPT, given: { type: 'redacted' } });
});
