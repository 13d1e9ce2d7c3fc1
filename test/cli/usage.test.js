import { expect, test } from 'vitest';
import { folder, ROOT, read } from '../support/files.js';
import { cli, startCli } from '../support/processes.js';
import { incident, lines } from '../support/records.js';

const withStore = () => folder({ ffdc: lines(incident()) });

test.each([
  [['sumary'], 2, 'Did you mean summary?'],
  [['summary', '--nope'], 2, "unknown option '--nope'"],
  [['show'], 2, "missing required argument 'key'"],
  [['show', ''], 2, 'The key is empty'],
  [['show', 'x', '--json', '--raw'], 2, 'cannot be used with'],
  [['summary', '--since', '01/02/2026'], 2, '--since takes a span (30m, 2h, 7d)'],
  [['summary', '--until', '2026-02-30'], 2, 'but got "2026-02-30"'],
  [['summary', '--since', '1h', '--until', '2h'], 2, 'Swap them'],
  [['summary', '--sort', 'size'], 2, 'count, first, last or source'],
  [['summary', '--by', 'host'], 2, '--by takes key or cause'],
  [['known', 'add', 'charge', '--note', 'n', '--fixed-in', ''], 2, '--fixed-in takes the version'],
  [['summary', '--limit', '-1'], 2, '--limit takes a whole number'],
  [['summary', '--min-count', '1.5'], 2, '--min-count takes a whole number'],
  [['summary', '--zone', 'CST'], 2, 'an IANA name'],
  [['summary', '--encoding', 'ebcdic'], 2, 'iconv'],
  [['tail', '-n', 'many'], 2, '-n takes a whole number'],
  [['unblock'], 2, 'Name one key, or give --all'],
  [['unblock', 'x', '--all'], 2, 'Name one key, or give --all'],
  [['prune', '--max-size', 'big'], 2, 'a size, such as'],
  [['known', 'add', 'charge'], 2, '--note'],
  [['known', 'add', 'charge', '--note', 'n', '--url', 'javascript:x'], 2, '--url takes a link'],
  [['report', '-o', 'ffdc'], 2, 'would write to the store'],
  [['export', '-o', 'ffdc'], 2, 'would write to the store'],
  [['export', '-o', 'no/such/file'], 1, 'its directory does not exist'],
  [['summary', 'missing/'], 1, 'No store at missing/'],
  [['show', 'nothing'], 1, '"ffdc summary" lists the keys'],
  [['unblock', 'nothing'], 1, 'No key in ./ffdc matches "nothing"'],
  [['known', 'remove', 'nothing'], 1, '"ffdc known list"'],
])('ffdc %j exits %i with one message', async (args, status, message) => {
  const result = await cli(args, { cwd: withStore() });
  expect(result).toMatchObject({ status, out: '', err: expect.stringMatching(/^ffdc: [^\n]+\n$/) });
  expect(result.err).toContain(message);
});

test('without a store, the message says how to get one', async () => {
  expect(await cli([], { cwd: folder() })).toMatchObject({
    status: 1,
    err: expect.stringContaining('FFDC_LOG=./ffdc/'),
  });
});

test('a bare ffdc is summary, and --store may come before the command', async () => {
  const cwd = withStore();
  const [bare, before] = await Promise.all([cli([], { cwd }), cli(['-s', 'ffdc', 'show', 'charge'], { cwd })]);
  expect([bare.out, before.out]).toEqual([expect.stringMatching(/^ID +COUNT/), expect.stringMatching(/^Error: boom/)]);
});

test('--version prints the version', async () => {
  expect((await cli(['--version'])).out).toBe(`${JSON.parse(read(ROOT, 'package.json')).version}\n`);
});

const COMMANDS = 'summary show tail status unblock similar known report export prune run'.split(' ');
const KNOWN_COMMANDS = ['known add', 'known list', 'known remove'];

const helpOf = (command) => cli([...command.split(' ').filter(Boolean), '--help']);
const flagsIn = (text) => text.match(/(?<![\w-])--[a-z][a-z-]*/g) ?? [];

/** The sections of docs/cli.md, by their headings. */
const REFERENCE = Object.fromEntries(
  read(ROOT, 'docs/cli.md')
    .split(/^##? /m)
    .map((text) => [text.split('\n', 1)[0], text]),
);

/** The flags of a command's own section, and those of the shared sections that apply to it. */
function documentedFlags(command) {
  if (command === '') return flagsIn(REFERENCE.CLI);
  const [name, subcommand] = command.split(' ');
  const namesIt = (section) => REFERENCE[section].split('\n\n')[1].includes(`\`${name}\``);
  // Of the tables under "known", a row is about the subcommand that it names, and otherwise about `add`.
  const isAboutIt = (line) =>
    !subcommand || line[0] !== '|' || (/^\| `known (\w+)/.exec(line)?.[1] ?? 'add') === subcommand;
  return [
    '--help',
    ...flagsIn(REFERENCE[name].split('\n').filter(isAboutIt).join('\n')),
    ...(name === 'run' ? [] : flagsIn(REFERENCE.Stores)),
    ...(namesIt('Filters') ? flagsIn(REFERENCE.Filters) : []),
    ...(namesIt('known') || namesIt('Filters') ? ['--known'] : []),
    ...(REFERENCE.JSON.match(/^\| [^|]+/gm).some((cell) => cell.includes(`\`${command}\``)) ? ['--json'] : []),
  ];
}

async function expectHelpFitsAndIsDocumented(command) {
  const { status, out } = await helpOf(command);
  expect(status).toBe(0);
  expect(out.split('\n').length).toBeLessThan(40);
  expect(out.split('\n').filter(({ length }) => length > 80)).toEqual([]);
  const declared = flagsIn((out.match(/^ {2}-\S+(?: <\w+>)?(?:,? --\S+)?/gm) ?? []).join('\n'));
  expect(declared).toContain('--help');
  const documented = documentedFlags(command);
  expect(declared.filter((flag) => !documented.includes(flag))).toEqual([]);
  // Examples may use the flags of other commands.
  const anywhere = flagsIn(Object.values(REFERENCE).join('\n'));
  expect(flagsIn(out).filter((flag) => !anywhere.includes(flag))).toEqual([]);
  return out;
}

test.each(['', ...COMMANDS])(
  'the help of "ffdc %s" has examples, fits a screen, and is in the reference',
  async (command) => {
    expect(await expectHelpFitsAndIsDocumented(command)).toContain('Examples:\n  ffdc');
  },
);

test.each(KNOWN_COMMANDS)('the help of "ffdc %s" fits a screen, and is in the reference', async (command) => {
  expect(await expectHelpFitsAndIsDocumented(command)).toContain(`Usage: ffdc ${command} `);
});

test.each([
  ['', COMMANDS],
  ['known', KNOWN_COMMANDS],
])('the commands that "ffdc %s" lists are those whose help is checked', async (parent, expected) => {
  const [, list] = /^Commands:\n([\s\S]*?)\n\n/m.exec((await helpOf(parent)).out);
  const names = list.match(/(?<=^ {2})\w+/gm).filter((name) => name !== 'help');
  expect(names.map((name) => `${parent} ${name}`.trim()).sort()).toEqual(expected.toSorted());
});

// Most tests call `main` in their own process, where an open handle or a lost exit status would go unnoticed.
test.each([
  ['summary --check', 1],
  ['show charge', 0],
  ['tail -', 0],
  ['status', 0],
  ['unblock --all', 0],
  ['similar charge', 0],
  ['known add charge --note n', 0],
  ['report', 0],
  ['export', 0],
  ['prune', 0],
  ['sumary', 2],
])('as a process, "ffdc %s" ends by itself with status %i', async (words, status) => {
  const cwd = folder({ 'ffdc/incident_1.json': incident() });
  expect(await startCli(words.split(' '), { cwd, input: lines(incident()) }).done).toMatchObject({
    status,
    signal: null,
  });
});
