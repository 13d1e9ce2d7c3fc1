import { expect, test } from 'vitest';
import { folder, read } from '../support/files.js';
import { cli } from '../support/processes.js';
import { incident, lines } from '../support/records.js';

/** Neither store is a default one, and the second has the name of a command. */
const withStores = () => folder({ shop: lines(incident()), show: lines(incident()) });

test.each([
  '--date-order dmy --store shop',
  '--date-order=dmy --store=shop',
  '-sshop --date-order dmy',
  '--date-order dmy -s show',
  '--zone UTC --encoding=gbk --date-order ymd -s shop',
])('ffdc %s show charge prints the incident', async (flags) => {
  const result = await cli([...flags.split(' '), 'show', 'charge'], { cwd: withStores() });
  expect(result).toMatchObject({ status: 0, out: expect.stringMatching(/^Error: boom/), err: '' });
});

test('flags before "known add" reach the subcommand', async () => {
  const cwd = withStores();
  const args = '--date-order dmy --known notes.json -s shop known add charge --note slow'.split(' ');
  expect(await cli(args, { cwd })).toMatchObject({ status: 0, err: '' });
  expect(JSON.parse(read(cwd, 'notes.json')).problems).toMatchObject([{ note: 'slow' }]);
});

test.each(['--date-order dmy -s shop', '--date-order dmy shop', '--csv shop', '-sshop --csv'])(
  'ffdc %s is a summary',
  async (args) => {
    const result = await cli(args.split(' '), { cwd: withStores() });
    expect(result).toMatchObject({ status: 0, out: expect.stringContaining('Orders.place:charge'), err: '' });
  },
);

test.each([
  ['--date-order dym show charge', '--date-order takes dmy, mdy or ymd, but got "dym"'],
  ['--date-order= show charge', '--date-order takes dmy, mdy or ymd, but got ""'],
  ['--date-order dmy sumary', 'Did you mean summary?'],
  ['--date-order', "option '--date-order <o>' argument missing"],
])('ffdc %s is wrong usage', async (args, message) => {
  const result = await cli(args.split(' '), { cwd: withStores() });
  expect(result).toMatchObject({ status: 2, out: '', err: expect.stringContaining(message) });
});
