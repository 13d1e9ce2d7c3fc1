import { stripVTControlCharacters } from 'node:util';
import { expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { CLI, cli, node, shown, start, startCli } from '../support/processes.js';
import { countsOf, hoursAgo, incident, keyOf, lines, row } from '../support/records.js';

const show = (input, ...args) => cli(['show', ...args, '-s', '-'], { input });

test('the error and its count come first, then the stack, causes, reporter, context and process', async () => {
  const cwd = application({
    'main.js': `import { ffdc } from 'ffdc';
class Orders { region = 'eu'; }
const error = new RangeError('too many', { cause: new Error('root') });
for (let i = 0; i < 1500; i++) ffdc.log(error, new Orders(), 'Orders.place', 'charge', { customer: { id: 7 }, tags: [1] });`,
  });
  await node(['main.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  const { out } = await cli(['show', 'charge'], { cwd });
  expect(out).toMatch(/^RangeError: too many\n {2}Root cause {2}Error: root\n {2}Count {7}1,500\n/);
  expect(out.match(/^\S.*/gm).slice(1)).toEqual(['Stack', 'Caused by', 'Reporter', 'Context', 'Process']);
  expect(out).toMatch(/\n {2}→ at main\.js:3:15\n[\s\S]* > 3 │ const error[\s\S]*\n {4}at .*node:internal/);
  const coloured = (await cli(['show', 'charge'], { cwd, env: { FORCE_COLOR: '1' } })).out;
  const withoutAges = (text) => text.replace(/\d+ seconds? ago/g, '');
  expect(coloured).toContain('\x1b[36m→ at main.js');
  expect(withoutAges(stripVTControlCharacters(coloured))).toBe(withoutAges(out));
  expect(out).toContain(
    'Context\n  Object\n  ├─ customer: Object\n  │  └─ id: 7\n  └─ tags: Array(1) [cut: nested collection]\n',
  );
});

test('the count is given by host and by version', async () => {
  const log = lines(
    incident({ version: '1.0' }),
    countsOf([row({ count: 5 })], { version: '1.0' }),
    countsOf([row({ count: 9 })], { writer: 'b', host: 'web-2', version: '1.1' }),
  );
  expect((await show(log, 'charge')).out).toMatch(
    /By host +web-2 \(9\), web-1 \(5\)\n +By version +1\.1 \(9\), 1\.0 \(5\)\n/,
  );
});

test('the newest incident is the default; --first and --all choose others', async () => {
  const order = [3, 1, 6, 5, 2, 4];
  const store = `${folder({ log: lines(...order.map((occurrence) => incident({ occurrence, time: hoursAgo(9 - occurrence) }))) })}/log`;
  const results = await Promise.all([[], ['--first'], ['--all']].map((flags) => shown(store, 'charge', ...flags)));
  expect(results.map((list) => list.map(({ occurrence }) => occurrence))).toEqual([[6], [1], [1, 2, 3, 4, 5, 6]]);
  expect(results[0][0].location).toBe(`${store}:3`);
});

test("a key is an id, a prefix of one, a key's text, or a unique part of that", async () => {
  const log = lines(
    incident({ probe: 'pay' }),
    incident({ probe: 'pay', exception: 'Error[X]' }),
    incident({ probe: 'ship' }),
  );
  const { id, key } = keyOf('Orders.place', 'pay', 'Error');
  const found = await Promise.all(
    [id, id.slice(0, 4).toUpperCase(), key, 'SHIP'].map((query) => show(log, query, '--json')),
  );
  expect(found.map(({ out }) => JSON.parse(out).key)).toEqual([key, key, key, 'Orders.place:ship:Error']);
  expect(await show(log, 'pay')).toMatchObject({
    status: 1,
    out: '',
    err: expect.stringContaining(`matches 2 keys. Use one of these ids:\n  ${id}  ${key}\n`),
  });
});

test('control characters in a message, key or property name are printed as visible escapes', async () => {
  const nasty = 'a\x1b[2J\r\x9b\u202e\u2066z';
  const context = [{ type: 'object', class: nasty, fields: { [nasty]: nasty } }];
  const input = lines(
    incident({ source: nasty, message: nasty, host: nasty, context, frames: [{ function: nasty }], notes: [nasty] }),
    incident({ source: nasty, probe: 'x' }),
  );
  const commands = [
    ['summary'],
    ['summary', '--json'],
    ['summary', '--csv'],
    ['tail'],
    ['similar', 'charge'],
    ['show', 'z:'],
    ...[[], ['--json'], ['--markdown'], ['--raw']].map((flags) => ['show', 'charge', ...flags]),
  ];
  for (const args of commands) {
    for (const { out, err } of await Promise.all([
      cli([...args, '-s', '-'], { input, terminal: [200] }),
      ...(args.includes('--raw') ? [] : [cli([...args, '-s', '-'], { input })]),
    ])) {
      expect((out + err).replace(/\r?\n/g, ''), args.join(' ')).not.toMatch(/\p{Cc}|\p{Bidi_Control}/u);
      expect(out + err).toContain('a\\u001b[2J\\r\\u009b\\u202e\\u2066z');
    }
  }
});

test('--raw prints the original', async () => {
  const text = `${JSON.stringify(incident(), null, '\t')}\n`;
  expect((await cli(['show', 'charge', '--raw'], { cwd: folder({ 'ffdc/incident_a.json': text }) })).out).toBe(text);
  expect((await show(`web | ${lines(incident({ time: '2026-03-05T09:44:07.089Z' }))}`, 'charge', '--raw')).out).toBe(
    lines(incident({ time: '2026-03-05T09:44:07.089Z' })),
  );
});

test("--markdown keeps the application's text inside code, whatever it holds", async () => {
  const message = '`<b>@team</b>` ![x](http://e/x)\n```\n# title';
  const { out } = await show(
    lines(
      incident({ source: '*a*|`b`', message, context: ['````\n<img>'], collected: [{ name: '<i>', elements: [1] }] }),
    ),
    'charge',
    '--markdown',
  );
  const prose = out.replace(/^(`{3,})text\n[\s\S]*?\n\1$/gm, '').replace(/(?<!`)(`+)(?!`).*?(?<!`)\1(?!`)/g, '');
  expect(prose).not.toMatch(/[<@![|`]|title/);
  expect(out).toMatch(/^## ``.*\n\n- \*\*Count:\*\* `1`\n/);
  expect(out).toContain('# title');
});

test('a large incident reaches a slow reader whole, and a reader that leaves ends the command quietly', async () => {
  const cwd = folder({ ffdc: lines(incident({ context: Array(40).fill('x'.repeat(50_000)).concat('the end') })) });
  const slow = startCli(['show', 'charge'], { cwd });
  slow.child.stdout.on('data', () => [slow.child.stdout.pause(), setTimeout(() => slow.child.stdout.resume(), 5)]);
  expect((await slow.done).out).toMatch(/"the end"\n\nProcess\n.*\n$/);
  const piped = start('bash', ['-c', 'set -o pipefail; "$0" "$1" show charge | head -1', process.execPath, CLI], {
    cwd,
  });
  expect(await piped.done).toMatchObject({ status: 0, out: 'Error: boom\n', err: '' });
});
