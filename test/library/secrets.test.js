import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { describe, expect, test, vi } from 'vitest';
import { application, contents, folder } from '../support/files.js';
import { recording, spelled, storing } from '../support/library.js';
import { cli, node, shown } from '../support/processes.js';

const SECRET = 'S3CRET';
const masked = (text, options) => spelled(recording(options).render(text)).replaceAll('<redacted>', '#');

describe('by name', () => {
  const names =
    'password PassWord dbPassword DB_PASSWORD pass_word passwd X-API-Key apiKey Authorization set-cookie accessToken tokens client_secret privateKey sessionId connect.sid pwd auth cvv aws_secret_access_key'.split(
      ' ',
    );
  test.each(names)('%s is masked in objects, maps and pairs', (name) => {
    const { log } = recording();
    const holders = [
      { a: { [name]: SECRET } },
      new Map([[name, SECRET]]),
      new Headers({ [name]: SECRET }),
      new URLSearchParams({ [name]: SECRET }),
      { name, value: SECRET },
      { path: ['body', name], input: SECRET },
      { ParameterKey: name, ParameterValue: SECRET },
    ];
    for (const holder of holders) {
      const text = JSON.stringify(log(new Error('x'), holder).context);
      expect(text).not.toContain(SECRET);
      expect(text).toContain('"type":"redacted"');
    }
  });

  test('a secret name hides objects, bytes and numbers too', () => {
    const { fields } = recording().render({
      credentials: { a: 'b' },
      secret: Buffer.from('x'),
      pin: 1234,
      auth: { user: 'ada', pass: 'p' },
    });
    const hidden = { type: 'redacted', reason: 'name' };
    expect(fields).toEqual({
      credentials: hidden,
      secret: hidden,
      pin: hidden,
      auth: { type: 'object', fields: { user: 'ada', pass: hidden } },
    });
  });

  test('ordinary evidence is kept', () => {
    const kept = {
      author: 'Ada',
      maxTokens: 512,
      hasPassword: true,
      password: '',
      tokenType: 'Bearer',
      total_tokens: 9,
      key: 'k',
      passenger: 'Bo',
      secretary: 'Cy',
      tokenizer: 'bpe',
    };
    expect(recording().render(kept).fields).toEqual(kept);
  });
});

describe('by shape', () => {
  const jwt = ['eyJhbGciOiJIUzI1NiJ9', 'eyJzdWIiOiIxIn0', 'c2lnbmF0dXJl'].join('.');
  const pem = (label) => `-----${label} RSA PRIVATE KEY-----`;
  test.each([
    ['postgres://u:S3CRET@db/x', 'postgres://u:#@db/x'],
    ['redis://:S3@C/RET@db:6379/0 is down', 'redis://:#@db:6379/0 is down'],
    ['mongodb://u:p/a#ss@h1,h2/db?x=1', 'mongodb://u:#@h1,h2/db?x=1'],
    ['https://S3CRET@example.com/r.git', 'https://#@example.com/r.git'],
    ['GET /a?user=ada&access_token=S3CRET&page=2', 'GET /a?user=ada&access_token=#&page=2'],
    ['user%5Bpassword%5D=S3CRET&x=1', 'user%5Bpassword%5D=#&x=1'],
    ['next=%2Fa%3Ftoken%3DS3CRET%26b', 'next=%2Fa%3Ftoken%3D#%26b'],
    ['Server=db;Password=S3CRET;Database=x', 'Server=db;Password=#;Database=x'],
    ['{"user":"ada","password":"S3 \\"CRET","n":1}', '{"user":"ada","password":"#","n":1}'],
    ['{"body":"{\\"token\\":\\"S3CRET\\",\\"n\\":1}"}', '{"body":"{\\"token\\":\\"#\\",\\"n\\":1}"}'],
    ['{"pin": 1234, "tokens": ["a", "b"], "n": 1}', '{"pin": #, "tokens": #, "n": 1}'],
    ["{ apiKey: 'S3CRET', n: 1 }", "{ apiKey: '#', n: 1 }"],
    ['[{"name":"API_TOKEN","value":"S3CRET"}]', '[{"name":"API_TOKEN","value":"#"}]'],
    [
      'Host: a\r\nAuthorization: Bearer S3CRET\r\nCookie: a=1; b=S3CRET\r\nAccept: */*',
      'Host: a\r\nAuthorization: Bearer #\r\nCookie: #\r\nAccept: */*',
    ],
    ['api_key[]=S3CRET&user[password][first]=S3CRET&a[0]=1', 'api_key[]=#&user[password][first]=#&a[0]=1'],
    [
      '{"value":"S3CRET","name":"DB_PASSWORD"} {"auth":["a","S3CRET"]}',
      '{"value":"#","name":"DB_PASSWORD"} {"auth":#}',
    ],
    ["set `password` = 'S3CRET'", "set `password` = '#'"],
    [
      '<a token="t"><w:Password Type="x">S3CRET</w:Password><add key="ApiKey" value="v"/>',
      '<a token="#"><w:Password Type="x">#</w:Password><add key="ApiKey" value="#"/>',
    ],
    [
      'Incorrect API key provided: S3CRET, ada:0ther1@tcp(db:3306)/x',
      'Incorrect API key provided: #, ada:#@tcp(db:3306)/x',
    ],
    ['Invalid API Key: S3CRET', 'Invalid API Key: #'],
    [
      'private_key: |\n  S3\n  CRET\nenv:\n- name: DB_PASSWORD\n  value: v1',
      'private_key: |\n  #\nenv:\n- name: DB_PASSWORD\n  value: #',
    ],
    [
      'password: Path `password` (`short`, length 5) is too short',
      'password: Path `password` (`#`, length 5) is too short',
    ],
    [
      'OPENAI_KEY=a1b2c3d4e5f6a7b8c9d0e1 cacheKey=a1b2c3d4e5f6a7b8c9d0 sortKey=a',
      'OPENAI_KEY=# cacheKey=a1b2c3d4e5f6a7b8c9d0 sortKey=a',
    ],
    ['sent Bearer S3CRET twice', 'sent Bearer # twice'],
    ['wrong password: S3CRET', 'wrong password: #'],
    ['deploy --token S3CRET --force', 'deploy --token # --force'],
    ['curl -u ada:S3CRET example.com', 'curl -u ada:# example.com'],
    ['<user>ada</user><password>S3CRET</password>', '<user>ada</user><password>#</password>'],
    ['name="password"\r\n\r\nS3CRET\r\n--x', 'name="password"\r\n\r\n#\r\n--x'],
    [`expired ${jwt}.`, 'expired #'],
    [`key ${pem('BEGIN')}\nabc\n${pem('END')} end`, 'key # end'],
    [`key ${pem('BEGIN')}\nabc`, 'key #'],
    [`gh${'p'}_${'a1'.repeat(18)} AK${'IA'}${'A2'.repeat(8)} sk_${'live'}_${'x'.repeat(24)}`, '# # #'],
  ])('%j', (text, expected) => expect(masked(text)).toBe(expected));

  test.each([
    'Invalid password',
    'Invalid token: signature mismatch',
    'Failed to refresh token: ECONNREFUSED',
    'Cannot refresh token: invalid_grant',
    'Failed to fetch token: 503 Service Unavailable',
    'Error getting secret: AccessDeniedException',
    'Failed authorization: user 42 lacks role admin',
    "Unexpected token: '}'",
    'JsonWebTokenError: jwt expired',
    "Unexpected token '}' in JSON",
    'Bearer token missing; use Basic Authentication',
    'connect ECONNREFUSED auth:3000, via http://auth:3000/users/ada@example.com',
    'maxTokens=512 author=Ada password=undefined hasPassword=true',
    "missing fields 'password', 'email'",
    'ssh://git@example.com/a.git and file:///C:/app/node_modules/@scope/x.js',
    'at verify (/app/token.js:12:3)',
    'task-0123456789abcdefghijklmnop',
  ])('keeps %j', (text) => expect(masked(text)).toBe(text));

  test('a secret across the cut of a string or a buffer is masked first', () => {
    const { render } = recording({ maxStringLength: 30 });
    const text = `${'x'.repeat(10)} postgres://u:${SECRET}${SECRET}@db/x`;
    expect(spelled(render(text))).toBe('xxxxxxxxxx postgres://u:<redacted><cut>');
    expect(JSON.stringify(render(Buffer.from(`\0\0${text}`)))).not.toMatch(/S3C|533343/);
  });

  // Quadratic work on any of these would outlast the test's time limit many times over.
  test.each([
    'a',
    '://a:',
    'password=',
    'password:{',
    'pw:',
    'token:1,',
    '<token ',
    '"value":"',
    'token= a=',
    'eyJaaaaaa',
    '"',
    '\\',
    ' ',
    'sk-',
    '--a ',
    '<a',
    'token ',
    'Bearer ',
    '"name":"a",',
    'mysql ',
    'code=',
    'code=a1b2c3&state ',
    '@',
  ])('a long run of %j takes linear time', (unit) => {
    const text = `://@=' ${unit.repeat(1e6 / unit.length)}`;
    expect(recording({ maxStringLength: 2e6, maxIncidentBytes: 2e7 }).log(new Error(text)).error.name).toBe('Error');
  });
});

test('a secret that a name gives away is masked in its other copies', () => {
  const incident = recording().log(new Error(`${SECRET} was refused for ada`), {
    password: SECRET,
    echo: `(${SECRET})`,
  });
  expect(incident.message).toBe('[redacted] was refused for ada');
  expect(JSON.stringify(incident)).not.toContain(SECRET);
});

test('a guard that never logs gives the summary a message that is masked alike', () => {
  const { ffdc } = recording();
  ffdc.guard(Object.assign(new Error(`refused ${SECRET}`), { password: SECRET }), null, 'S', 'p');
  expect(ffdc.summary()[0].message).toBe('refused [redacted]');
});

test('settings that are only about secrets mask nothing', () => {
  const settings = {
    TOKEN_SERVICE_HOST: '10.96.4.17',
    APP_CREDENTIALS: '/etc/gcp/sa.json',
    SECRETS_REGION: 'us-east-1',
    A_PASSWORD: 'strict',
  };
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  expect(masked('10.96.4.17 /etc/gcp/sa.json us-east-1 restricted strict')).toBe(
    '10.96.4.17 /etc/gcp/sa.json us-east-1 restricted #',
  );
  vi.unstubAllEnvs();
});

test('keys, field names, frames and notes are masked too', () => {
  const { ffdc, incidents } = recording();
  const url = `https://u:${SECRET}@example.com`;
  ffdc.registerFormatter({
    name: 'bad',
    supportedTypes: [Set],
    formatTo() {
      throw new Error(url);
    },
  });
  const error = new Error('x');
  error.stack += `\n    at f (${url}/m.js:1:1)`;
  ffdc.log(error, null, url, `token=${SECRET}`, { [url]: 1 }, new Set());
  expect(incidents[0].key).toBe('https://u:[redacted]@example.com:token=[redacted]:Error');
  expect(JSON.stringify([incidents, ffdc.summary()])).not.toContain(SECRET);
});

test('what extensions yield is masked, and forwarders get the masked record', () => {
  const { ffdc, log } = recording();
  const forwarded = [];
  ffdc.registerCollector({ name: 'c', frames: ['*'], collect: () => [{ password: SECRET }] });
  ffdc.registerFormatter({
    name: 'f',
    supportedTypes: [Set],
    formatTo: (_, stream) => stream.write('token', 'other value'),
  });
  ffdc.registerForwarder({ name: 'w', forward: (incident) => forwarded.push(incident) });
  log(new Error('x'), new Set());
  expect(forwarded).toMatchObject([
    {
      collected: [{ elements: [{ fields: { password: { type: 'redacted' } } }] }],
      context: [{ fields: { token: { type: 'redacted' } } }],
    },
  ]);
});

test('no copy in a real request, its raw headers or its header text reaches a file or the terminal', async () => {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const outgoing = request({
    port: server.address().port,
    host: '127.0.0.1',
    path: `/a?api_key=${SECRET}`,
    headers: { Authorization: `Bearer ${SECRET}` },
  }).end();
  const [incoming, response] = await once(server, 'request');
  const { ffdc, store } = storing({ nestedItems: 100, depth: 6 });
  const values = [incoming, outgoing, incoming.rawHeaders, outgoing._header, { ...outgoing }, { ...incoming }];
  for (const [probe, value] of values.entries()) ffdc.log(new Error('x'), null, 'S', probe, value);
  ffdc.log(new Error(`postgres://u:${SECRET}@db/x`), null, 'S', 'url');
  ffdc.flush();
  response.end();
  server.close();
  const files = Object.values(contents(store));
  expect(files.filter((text) => text.includes('redacted'))).toHaveLength(values.length + 3);
  expect(files.join() + (await cli(['tail', '-', '--full'], { input: files.join('') })).out).not.toContain(SECRET);
});

test('the environment and the command line give their secrets away, and only allowed variables are recorded', async () => {
  const cwd = application({
    'main.js': `import { ffdc } from 'ffdc';
      ffdc.configure({ env: ['REGION', 'API_TOKEN'] });
      ffdc.log(new Error('early'), null, 'S', 'early');
      process.env.DB_PASSWORD = 'S3' + 'CRET';
      ffdc.log(new Error('denied: ' + process.env.DB_PASSWORD + ' ' + process.argv[3]), null, 'S', 'late');`,
  });
  const store = `${folder()}/`;
  await node(['main.js', '--token', 'flagged', '--port', '80'], {
    cwd,
    env: { FFDC_LOG: store, REGION: 'eu', API_TOKEN: 'abc', OTHER: 'unlisted' },
  });
  const [{ message, process: info }] = await shown(store, 'late');
  expect(message).toBe('denied: [redacted] [redacted]');
  expect(info.env).toEqual({ REGION: 'eu', API_TOKEN: { type: 'redacted', reason: 'name' } });
  expect(info.argv.slice(1)).toEqual(['--token', { type: 'redacted', reason: 'name' }, '--port', '80']);
  expect(Object.values(contents(store)).join()).not.toMatch(/S3CRET|flagged|unlisted/);
});

test('option redact adds names and patterns, and allows a name', () => {
  const redact = { names: ['iban', /^x-tenant/], patterns: [/ACC-\d+/], allow: ['page_token'] };
  const { fields } = recording({ redact }).render({
    payerIban: 'a',
    'x-tenant-id': 'b',
    pageToken: 'c',
    token: 'd',
    taliban: 'e',
  });
  expect(Object.values(fields).map((value) => value.type ?? value)).toEqual([
    'redacted',
    'redacted',
    'c',
    'redacted',
    'e',
  ]);
  expect(masked('ACC-1 to ACC-22, iban=NO93 pageToken=p2', { redact })).toBe('# to #, iban=# pageToken=p2');
});
