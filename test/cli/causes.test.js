import { expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { cli, node } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';

const OUTAGE = `import { ffdc } from 'ffdc';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
const servers = [createServer().listen(0, '127.0.0.1'), createServer().listen(0, '127.0.0.1')];
await Promise.all(servers.map((server) => once(server, 'listening')));
const [database, cache] = servers.map((server) => server.address().port);
await Promise.all(servers.map((server) => once(server.close(), 'close')));

const reach = (port) => once(connect(port, '127.0.0.1'), 'connect');
async function attempt(probe, work) {
  try { await work(); } catch (error) { ffdc.log(error, null, 'Shop', probe); }
}
await attempt('db-plain', () => reach(database));
await attempt('db-fetch', () => fetch('http://127.0.0.1:' + database));
await attempt('db-wrapped', () => reach(database).catch((cause) => { throw new RangeError('no orders', { cause }); }));
await attempt('cache', () => reach(cache));

await attempt('user', ({ body } = { body: {} }) => body.user.id);
await attempt('order', ({ body } = { body: {} }) => body.order.id);

function total(cart) { return cart.lines.length; }
function checkout() {
  try { total({}); } catch (cause) {
    ffdc.log(cause, null, 'Shop', 'total-inner');
    throw new Error('cannot check out', { cause });
  }
}
await attempt('total-outer', checkout);`;

async function causes(args, options) {
  const { status, out, err } = await cli(['summary', '--by', 'cause', '--json', ...args], options);
  expect({ status, err }).toEqual({ status: 0, err: '' });
  return JSON.parse(out).causes;
}

const probesOf = (groups) => groups.map(({ entries }) => entries.map(({ probeId }) => probeId).join(' '));

test('one outage is one cause, and so is one error at two probes; look-alikes stay apart', async () => {
  const cwd = application({ 'shop.js': OUTAGE });
  expect(await node(['shop.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } })).toMatchObject({ status: 0 });
  const groups = await causes([], { cwd });
  expect(probesOf(groups)).toEqual([
    'cache',
    'db-fetch db-plain db-wrapped',
    'order',
    'total-inner total-outer',
    'user',
  ]);
  expect(groups[1].cause).toMatch(/^Error\[ECONNREFUSED\]: connect ECONNREFUSED 127\.0\.0\.1:\d+$/);
  expect(Object.keys(groups[1])).toEqual(['cause', 'entries']);
  const { entries } = JSON.parse((await cli(['--json', '--probe', 'db-*'], { cwd })).out);
  expect(groups[1].entries).toEqual(entries);
});

const REFUSED = 'connect ECONNREFUSED 10.0.0.7:5432';
const COUNTS = lines(
  countsOf([
    row({ probe: 'a', count: 1200, message: 'query failed', rootCause: `Error[ECONNREFUSED]: ${REFUSED}` }),
    row({ probe: 'b', count: 30, message: REFUSED, exception: 'MongoNetworkError' }),
    row({ probe: 'c', count: 500, message: 'timed out\u001b[2J' }),
    row({ probe: 'd', count: 5, message: 'timed out\u001b[2J' }),
  ]),
);

test('without incidents, only an address joins keys; sorting, filters and --limit go by group', async () => {
  const input = COUNTS;
  expect(probesOf(await causes(['-'], { input }))).toEqual(['a b', 'c', 'd']);
  expect(probesOf(await causes(['-', '--limit', '1'], { input }))).toEqual(['a b']);
  expect(probesOf(await causes(['-', '--min-count', '100'], { input }))).toEqual(['a', 'c']);
  expect(await causes(['-', '--probe', 'none'], { input })).toEqual([]);
});

test('a terminal, a pipe and a spreadsheet each get the groups, and no counts are added up', async () => {
  const cwd = folder({ ffdc: COUNTS });
  const run = async (options, ...args) => (await cli(['--by', 'cause', ...args], { cwd, ...options })).out;
  const [screen, piped, csv] = await Promise.all([run({ terminal: [60] }), run(), run({}, '--csv')]);
  expect(screen).toMatch(
    / \(2 keys\)\n {2}\w{12} {2}1,200 {2}1h ago {2}Orders\.place:a:Error\n[\s\S]*3 causes, 4 keys\n$/,
  );
  expect(screen.split('\n').filter(({ length }) => length > 60)).toEqual([]);
  expect(piped).toMatch(
    /^Error\[ECONNREFUSED\]: .*5432\n {2}\w{12} +1200 .*:a:Error\n.* 30 .*\nError: timed out\\u001b/,
  );
  expect(screen + piped).not.toMatch(/1,?230/);
  expect(csv.match(/\w+(?=\r\n)/g)).toEqual(['cause', '1', '1', '2', '3']);
});

test('in a crowd of keys with one message, each finds its twin from another version', async () => {
  const word = (number) => number.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit]);
  const records = Array.from({ length: 200 }, (_, index) => {
    const name = word(index % 100);
    const frames = [`load${name}`, `route${name}`, 'serve'].map((text) => ({
      function: text,
      file: `${text}.js`,
      line: index,
      app: true,
    }));
    return incident({ probe: `${name}-${index}`, version: index < 100 ? '1' : '2', frames });
  });
  const groups = probesOf(await causes(['-'], { input: lines(...records) }));
  expect(groups.filter((probes) => /^(\w+)-\d+ \1-\d+$/.test(probes))).toHaveLength(100);
});

test.each(['key', 'cause'])('a list by %s marks the key that has variants, and no other', async (by) => {
  const varied = ['aa', 'bb'].map((variant, index) =>
    incident({ variant, occurrence: index + 1, message: 'x'.repeat(90) }),
  );
  const cwd = folder({ ffdc: lines(...varied, incident({ probe: 'plain', variant: 'cc' })) });
  const [screen, piped] = await Promise.all([[60], undefined].map((terminal) => cli(['--by', by], { cwd, terminal })));
  for (const { out } of [screen, piped]) expect(out.match(/\[\d+ variants?]/g)).toEqual(['[2 variants]']);
  expect(screen.out.split('\n').filter(({ length }) => length > 60)).toEqual([]);
});
