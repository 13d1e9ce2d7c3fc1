import { createFfdc } from 'ffdc';
import { expect, test } from 'vitest';
import { contents, folder, write } from '../support/files.js';
import { cli } from '../support/processes.js';

const PERSONAL = /ada(?:@|%40)example|Lovelace|Storgata|48213|grace@example/i;
const NAMES = ['--redact', 'email,address', '--redact', 'surname, customerId'];

/** A folder with a store, in which personal values are fields of one incident and are quoted by others. */
function shop(redact) {
  const cwd = folder(redact ? { 'package.json': { ffdc: { options: { redact } } } } : {});
  const ffdc = createFfdc({ log: `${cwd}/ffdc/`, sourceLines: 0, nestedItems: 5, redact: { allow: ['pageToken'] } });
  const customer = { customerId: 48213, billingEmail: 'ada@example.com', surname: 'Lovelace', plan: 'gold' };
  const address = { lines: ['Storgata 7'], floor: 2 };
  ffdc.log(new Error('cannot ship to Storgata 7 for LOVELACE'), null, 'Shop', 'ship', customer, { address });
  const cause = new Error('GET /find?q=ada%40example.com&email=grace@example.com gave nothing for 48213');
  const more = { id: 48213, pageToken: 'page-2', 'ada@example.com': 'ACC-2031' };
  ffdc.log(new Error('no mail for Ada@Example.com or grace@example.com', { cause }), null, 'Shop', 'mail', more);
  ffdc.log(new Error(`${'long '.repeat(67)}ada@example.com${' long'.repeat(100)}`), null, 'Shop', 'long');
  ffdc.close();
  return cwd;
}

test.each([
  'export',
  'summary',
  'summary --json',
  'summary --csv',
  'summary --by cause',
  'show mail',
  'show mail --all --json',
  'show mail --markdown',
  'show mail --raw',
])('%s --redact masks the fields, and their values in every incident', async (command) => {
  const cwd = shop();
  const before = contents(cwd);
  expect((await cli(command.split(' '), { cwd })).out).toMatch(PERSONAL);
  const { status, out, err } = await cli([...command.split(' '), ...NAMES], { cwd });
  expect({ status, err }).toEqual({ status: 0, err: '' });
  expect(out).not.toMatch(PERSONAL);
  expect(out).not.toContain('ada@');
  expect(out).toMatch(/no mail for \[redacted\] or \[redacted\]|gave nothing for \[redacted\]/);
  expect(contents(cwd)).toEqual(before);
});

test('so does report', async () => {
  const cwd = shop();
  expect((await cli(['report'], { cwd })).out).toMatch(PERSONAL);
  const { out } = await cli(['report', '--grep', 'Lovelace', ...NAMES], { cwd });
  expect(out).not.toMatch(PERSONAL);
  expect(out).toContain('cannot ship to [redacted] for [redacted]');
});

test('other fields stay, and a redacted export and --raw are still records', async () => {
  const cwd = shop();
  await cli(['export', ...NAMES, '-o', 'out.jsonl'], { cwd });
  const { context } = JSON.parse((await cli(['show', 'ship', '-s', 'out.jsonl', '--json'], { cwd })).out);
  expect(context[0].fields).toMatchObject({ plan: 'gold', surname: { type: 'redacted' } });
  expect(JSON.parse((await cli(['show', 'ship', '--raw', ...NAMES], { cwd })).out).context).toEqual(context);
});

test('a plain log is redacted, in its original text too', async () => {
  const line = {
    level: 50,
    time: 1e12,
    email: 'ada@example.com',
    err: { type: 'Error', message: 'no ada@example.com' },
  };
  line.err.stack = `Error: ${line.err.message}\n    at mail (/app/mail.js:3:9)`;
  const cwd = folder({ 'app.log': `${JSON.stringify(line)}\n` });
  for (const format of [[], ['--raw']]) {
    const { out } = await cli(['show', 'mail', '-s', 'app.log', '--redact', 'email', ...format], { cwd });
    expect(out).toContain('no [redacted]');
    expect(out).not.toMatch(PERSONAL);
  }
});

test.each(['export', 'report', 'show mail --markdown', 'summary --csv', 'show mail --redact plan'])(
  '%s heeds the option redact of ./package.json',
  async (command) => {
    const cwd = shop({
      names: ['/mail$/i', 'address', 'surname', 'customerId'],
      patterns: ['ACC-\\d+'],
      allow: ['pageToken'],
    });
    const { out } = await cli(command.split(' '), { cwd });
    expect(out).not.toMatch(PERSONAL);
    expect(out).not.toContain('ACC-2031');
    expect(out).toContain(command.includes('csv') ? 'no mail for' : 'page-2');
  },
);

test('--redact wins over allow', async () => {
  const { out } = await cli(['export', '--redact', 'pageToken'], { cwd: shop({ allow: ['pageToken'] }) });
  expect(out).toContain('"pageToken":{"type":"redacted"');
});

test('a name that no field has is reported', async () => {
  const { status, err } = await cli(['export', '--redact', 'emial,email'], { cwd: shop() });
  expect({ status, err }).toEqual({ status: 0, err: 'ffdc: --redact found no field named "emial".\n' });
});

test.each(['', 'email,', 'ada@example.com', '--json', '/mail/'])('--redact "%s" is refused', async (names) => {
  const { status, out, err } = await cli(['summary', '--redact', names], { cwd: shop() });
  expect({ status, out }).toEqual({ status: 2, out: '' });
  expect(err).toContain(
    `--redact takes names of fields with commas between, such as email,address, but got "${names}"`,
  );
});

test.each([[['email']], [{ names: 'email' }], [{ name: ['email'] }], [{ patterns: ['('] }]])(
  'nothing is handed on with the wrong option %j',
  async (redact) => {
    const { status, out, err } = await cli(['export'], { cwd: shop(redact) });
    expect({ status, out }).toEqual({ status: 1, out: '' });
    expect(err).toContain('The option "redact" in ./package.json is wrong.');
  },
);

test('a package.json that is not JSON is warned of', async () => {
  const { status, err } = await cli(['export'], { cwd: write(shop(), { 'package.json': '{' }) });
  expect({ status, err }).toEqual({ status: 0, err: expect.stringContaining('./package.json is not JSON') });
});
