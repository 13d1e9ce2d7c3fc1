import fc from 'fast-check';
import semver from 'semver';
import { expect, test } from 'vitest';
import { application, folder, jsonLines, read, write } from '../support/files.js';
import { cli, node } from '../support/processes.js';
import { countsOf, hoursAgo, incident, lines, row } from '../support/records.js';

const SHOP = `import { ffdc } from 'ffdc';
import { knownProblemForwarder } from 'ffdc/known';
ffdc.configure({ app: { version: process.argv[2] } });
ffdc.registerForwarder(knownProblemForwarder({ onMatch: ({ regressed }) => console.log(regressed) }));
ffdc.log(new Error('pool is empty'), null, 'Pool', 'take');`;

const add = (cwd, ...flags) => cli(['known', 'add', ':', '--note', 'mended', ...flags], { cwd });
const markOf = async (cwd) => JSON.parse((await cli(['--json'], { cwd })).out).entries[0].known;

test('a fixed problem stays hidden while an old version runs, and is marked everywhere when it is back', async () => {
  const cwd = application({ 'shop.js': SHOP });
  const fail = async (version) => (await node(['shop.js', version], { cwd, env: { FFDC_LOG: 'ffdc/' } })).out;
  const run = async (...args) => (await cli(args, { cwd })).out;
  const check = () => cli(['summary', '--check', '--unknown'], { cwd });
  await fail('1.9.0');
  expect(await add(cwd, '--fixed-in', '1.10')).toMatchObject({ status: 0, err: '' });
  expect(await fail('1.9.0')).toBe('undefined\n');
  expect((await check()).status).toBe(0);
  expect(await run('summary')).toContain('[fixed in 1.10: mended]');
  expect(await run('known', 'list')).toContain('  mended\n  fixed in 1.10\n');

  expect(await fail('1.11.0')).toBe('true\n');
  expect(await check()).toMatchObject({
    status: 1,
    out: expect.stringContaining('[regressed: mended] pool is empty'),
    err: expect.stringContaining('1 regressed'),
  });
  expect(await markOf(cwd)).toMatchObject({ note: 'mended', fixedIn: '1.10', regressed: true });
  expect(await run('show', 'Pool')).toMatch(/Fixed +in 1\.10, but it has regressed/);
  expect(await run('summary', '--csv')).toContain('[regressed] mended');
  expect(await run('summary', '--by', 'cause')).toContain('[regressed: mended]');
  expect(await run('summary', '--unknown', '--app-version', '1.9.0')).toBe('No entries match the filters.\n');
  const all = jsonLines(await run('show', 'Pool', '--all', '--json'));
  expect(all.map(({ known }) => known.regressed)).toEqual([undefined, undefined, true]);
  const tail = await cli(['tail', '-', '--unknown'], { cwd, input: await run('export') });
  expect(tail.out).toMatch(/^[^\n]*\[regressed: mended\][^\n]*\n$/);

  expect((await add(cwd, '--fixed-in', '1.11.0')).err).toContain('already occurred in 1.11.0');
  expect((await add(cwd)).out).toContain('no longer marked as fixed');
  expect((await check()).status).toBe(0);
});

test('with --fixed, a repeat that only raised the count is a regression, and a clock that is ahead is none', async () => {
  const first = lines(incident({ time: hoursAgo(-1) }));
  const cwd = folder({ ffdc: first });
  await add(cwd, '--fixed');
  expect(await markOf(cwd)).not.toHaveProperty('regressed');
  write(cwd, { ffdc: first + lines(countsOf([row({ count: 2, first: -1, last: -2 })])) });
  expect((await markOf(cwd)).regressed).toBe(true);
  expect(JSON.parse((await cli(['show', ':', '--json'], { cwd })).out).known.regressed).toBe(true);
});

test('a known variant hides neither a new variant of its key nor one that is back', async () => {
  let occurrence = 0;
  const of = (variant, hours) =>
    lines(incident({ variant, message: `fault ${variant}`, time: hoursAgo(hours), occurrence: ++occurrence }));
  const cwd = folder({ ffdc: of('aa', 1) });
  const append = (text) => write(cwd, { ffdc: read(cwd, 'ffdc') + text });
  await add(cwd);
  append(of('bb', -1) + of('aa', -2));
  expect(await markOf(cwd)).toBeUndefined();
  await add(cwd, '--variant', 'bb', '--fixed');
  expect(Object.keys(await markOf(cwd))).toEqual(['id', 'key', 'note', 'added']);
  append(of('bb', -3) + of('aa', -4));
  expect(await markOf(cwd)).toMatchObject({ id: expect.stringMatching(/-2$/), regressed: true });
});

test('where times are unknown, a warning says that a regression would not show', async () => {
  const cwd = folder({ ffdc: lines(incident({ time: null })) });
  await add(cwd, '--fixed');
  expect(await cli([], { cwd })).toMatchObject({
    out: expect.stringContaining('[fixed: mended]'),
    err: expect.stringContaining('a regression would not show'),
  });
});

/** For each case, whether an occurrence in `version` regresses a problem fixed in `fixedIn` an hour ago. */
async function verdicts(cases) {
  const records = cases.map(({ version, isEarlier }, index) =>
    incident({ probe: `p${index}`, exception: `E${index}x`, version, time: hoursAgo(isEarlier ? 2 : 0) }),
  );
  const problems = records.map(({ id, key, exception, message }, index) => {
    const fix = { fixed: hoursAgo(1), fixedIn: cases[index].fixedIn, seenIn: ['0ddba11'] };
    return { id, key, note: 'n', added: hoursAgo(1), ...fix, fingerprint: { exception, message, frames: [] } };
  });
  const cwd = folder({ ffdc: lines(...records), 'ffdc-known.json': { ffdc: 1, kind: 'known-problems', problems } });
  const { entries } = JSON.parse((await cli(['--json'], { cwd })).out);
  return records.map(({ id }) => entries.find((entry) => entry.id === id).known.regressed === true);
}

test('versions that are not semantic have an order too, whenever they occurred', async () => {
  const ascending = [
    ['1.9', '1.10'],
    ['v1.9.9', '1.10'],
    ['9', '10'],
    ['1.2.3.9', '1.2.3.10'],
    ['2024.03.1', '2024.10.0'],
    ['2024-03-09', '2024-11-01'],
    ['20240309', '20241101'],
    ['release-9', 'release-10'],
    ['1.10-SNAPSHOT', '1.10'],
    ['1.10rc9', '1.10rc10'],
    ['1.10.RC1', '1.10.Final'],
    ['1.10', '1.10-hotfix1'],
    ['v1.4.0', 'v1.4.0-3-g1a2b3c4'],
    ['1.4.0-9-gffffff0', '1.4.0-12-g1a2b3c4'],
    ['1.9.0-ffffff0', '1.10.0-1a2b3c4'],
  ];
  const cases = ascending.flatMap(([older, newer]) => [
    { version: older, fixedIn: newer, is: false },
    { version: newer, fixedIn: older, isEarlier: true, is: true },
  ]);
  const found = await verdicts(cases);
  expect(cases.filter(({ is }, index) => is !== found[index])).toEqual([]);
});

test('without an order, a version that had the problem is old, and for others the time decides', async () => {
  const cases = [
    { version: '1.10.0+build7', fixedIn: 'v1.10', isEarlier: true, is: true },
    { version: '9f3c2ab41d07', fixedIn: '9f3c2ab', isEarlier: true, is: true },
    { version: '0ddba11', fixedIn: '9f3c2ab', is: false },
    { version: '1a2b3c4', fixedIn: '9f3c2ab', is: true },
    { version: '9f3c2ab', fixedIn: '1a2b3c4', isEarlier: true, is: false },
    { version: '1.4.0-1a2b3c4', fixedIn: '1.4.0-9f3c2ab', is: true },
    { version: '2024.03.1', fixedIn: '1.10', isEarlier: true, is: false },
    { version: '1234567', fixedIn: '1.10', isEarlier: true, is: false },
    { version: undefined, fixedIn: '1.10', is: true },
    { version: undefined, fixedIn: '1.10', isEarlier: true, is: false },
  ];
  const found = await verdicts(cases);
  expect(cases.filter(({ is }, index) => is !== found[index])).toEqual([]);
});

test('semantic versions are ordered as the semver package orders them', async () => {
  const number = fc.constantFrom(0, 9, 10);
  const label = fc.array(fc.constantFrom('alpha', 'beta', 'rc', '2', '11'), { maxLength: 3 });
  const version = fc
    .tuple(number, number, label, fc.constantFrom('', '+b7'))
    .map(
      ([minor, patch, parts, build]) => `1.${minor}.${patch}${parts.length > 0 ? '-' : ''}${parts.join('.')}${build}`,
    );
  const cases = fc.sample(fc.record({ version, fixedIn: version }), { seed: 17, numRuns: 400 });
  expect(await verdicts(cases)).toEqual(cases.map(({ version, fixedIn }) => semver.gte(version, fixedIn)));
});

test.each([
  ['Windows-1252', (text) => Buffer.from(text.replaceAll('€', '\x80'), 'latin1')],
  ['decomposed letters', (text) => text.normalize('NFD')],
  ['decomposed escapes', (text) => text.replaceAll('é', 'e\\u0301')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
])('a file of known problems still matches when resaved with %s', async (_, resave) => {
  const cwd = folder({ ffdc: lines(incident({ message: 'paiement refusé: 5 €' })) });
  await cli(['known', 'add', ':', '--note', 'déjà vu €'], { cwd });
  write(cwd, { 'ffdc-known.json': resave(read(cwd, 'ffdc-known.json')) });
  expect((await markOf(cwd)).note).toBe('déjà vu €');
});

test('a problem that 0.1.0 added still matches, though its root cause is now found further in', async () => {
  const frames = [{ function: 'save', file: 'orders.js', app: true }];
  const wrapper = { type: 'error', name: 'Error', message: 'query failed', frames, fields: {} };
  const inner = { type: 'error', name: 'RangeError', message: 'disk is full', frames: [], fields: {} };
  const cwd = folder({ ffdc: lines(incident({ probe: 'first', error: wrapper })) });
  await add(cwd);
  write(cwd, {
    ffdc: lines(
      incident({ probe: 'field', error: { ...wrapper, fields: { original: inner } } }),
      incident({ probe: 'moved', error: { ...wrapper, cause: inner } }),
      incident({ probe: 'other', error: { ...wrapper, message: 'commit refused', cause: inner } }),
    ),
  });
  const unknown = async () => (await cli(['--unknown'], { cwd })).out.match(/(?<=place:)\w+/g);
  expect(await unknown()).toEqual(['field', 'moved', 'other']);
  write(cwd, { 'ffdc-known.json': read(cwd, 'ffdc-known.json').replace(/"fingerprintVersion".*/, '') });
  expect(await unknown()).toEqual(['other']);
});
