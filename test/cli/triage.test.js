import { statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { application, folder, jsonLines, read, write } from '../support/files.js';
import { cli, counts, entries, node, shown, startCli } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';

const BEFORE = `import { ffdc } from 'ffdc';
function countryOf(customer) {
  return customer.address.country;
}
function ship(order) { return countryOf(order.customer); }
try { ship({ customer: {} }); } catch (error) { ffdc.log(error, null, 'Shipping', 'old', { password: 'hunter22' }); }`;

// The same bug, moved, renamed and wrapped; and another bug with the very same message.
const AFTER = `import { ffdc } from 'ffdc';
import { knownProblemForwarder } from 'ffdc/known';
ffdc.registerForwarder(knownProblemForwarder({ onMatch: (problem, { probeId }) => console.log(probeId, problem.note) }));

function taxRate(invoice) {
  return invoice.seller.country;
}
function countryOf(buyer) {
  return buyer.address.country;
}
function ship(order) {
  try { return countryOf(order.customer); } catch (cause) { throw new Error('cannot ship', { cause }); }
}
try { ship({ customer: {} }); } catch (error) { ffdc.log(error, null, 'Dispatch', 'moved'); }
try { taxRate({}); } catch (error) { ffdc.log(error, null, 'Tax', 'lookalike'); }
try { JSON.parse('{'); } catch (error) { ffdc.log(error, null, 'Json', 'unrelated'); }`;

describe('known problems', () => {
  test('one is recognised after a refactoring, in every command and inside the process, and a look-alike is not', async () => {
    const [old, cwd] = [application({ 'shop.js': BEFORE }), application({ 'src/shop.js': AFTER })];
    await node(['shop.js'], { cwd: old, env: { FFDC_LOG: 'ffdc/' } });
    const added = await cli(
      [
        'known',
        'add',
        'old',
        '--note',
        'Guests have no address',
        '--url',
        'https://example.com/42',
        '-s',
        join(old, 'ffdc'),
      ],
      { cwd },
    );
    expect(added).toMatchObject({ status: 0, err: '' });
    expect(read(cwd, 'ffdc-known.json')).not.toMatch(/hunter22|ffdc-test-/);
    expect((await node(['src/shop.js'], { cwd, env: { FFDC_LOG: 'ffdc/' } })).out).toBe(
      'moved Guests have no address\n',
    );

    const run = async (...args) => (await cli(args, { cwd })).out;
    const marks = JSON.parse(await run('summary', '--json')).entries.map(({ probeId, known }) => [probeId, known?.url]);
    expect(marks).toEqual([
      ['moved', 'https://example.com/42'],
      ['unrelated', undefined],
      ['lookalike', undefined],
    ]);
    expect(await run('summary')).toContain('[known: Guests have no address] cannot ship');
    expect(await run('summary', '--unknown')).not.toContain('moved');
    expect(await run('show', 'moved')).toMatch(/Known +Guests have no address \(https/);
    const input = await run('export');
    expect((await cli(['tail', '-'], { cwd, input })).out.match(/\[known/g)).toHaveLength(1);
    expect(jsonLines((await cli(['tail', '-', '--json', '--unknown'], { cwd, input })).out)).toHaveLength(2);

    const { similar } = JSON.parse(await run('similar', 'old', '-s', 'ffdc', '-s', join(old, 'ffdc'), '--json'));
    expect(similar.slice(0, 2).map(({ key }) => key)).toEqual(['Dispatch:moved:Error', 'Tax:lookalike:TypeError']);
    expect(similar[0].reasons).toEqual([
      'same root cause and message: TypeError',
      expect.stringContaining('shared frames: countryOf, ship'),
    ]);
  });

  test('add, list and remove keep one file, chosen by --known or FFDC_KNOWN, and adds at once lose none', async () => {
    const probes = ['a', 'b', 'c', 'd'];
    const cwd = folder({ ffdc: lines(...probes.map((probe) => incident({ probe, message: `fault ${probe}` }))) });
    const options = { cwd, env: { FFDC_KNOWN: 'team.json' } };
    const run = (...args) => cli(['known', ...args], options);
    await Promise.all(probes.map((probe) => startCli(['known', 'add', `:${probe}:`, '--note', probe], options).done));
    expect((await run('add', ':a:', '--note', 'better')).out).toMatch(/^Updated/);
    await run('remove', ':b:');
    const { problems } = JSON.parse((await cli(['known', 'list', '--json', '--known', 'team.json'], { cwd })).out);
    expect(problems.map(({ note }) => note).sort()).toEqual(['better', 'c', 'd']);
    expect((await run('list')).out).toContain('Orders.place:a:Error\n  better\n');
  });

  test('a second problem of one key is added beside the first', async () => {
    const cwd = folder({
      old: lines(incident({ message: 'disk is full' })),
      new: lines(incident({ message: 'card was declined' })),
    });
    for (const store of ['old', 'new']) await cli(['known', 'add', 'charge', '--note', store, '-s', store], { cwd });
    const marks = await Promise.all(
      ['old', 'new'].map((store) => cli(['show', 'charge', '--json', '-s', store], { cwd })),
    );
    expect(marks.map(({ out }) => JSON.parse(out).known)).toMatchObject([
      { note: 'old' },
      { note: 'new', id: expect.stringMatching(/-2$/) },
    ]);
  });

  test('a damaged file is never overwritten, and stops only what depends on it', async () => {
    const cwd = folder({ ffdc: lines(incident()), 'ffdc-known.json': '<<<<<<< HEAD' });
    const results = await Promise.all(
      [['known', 'add', 'charge', '--note', 'n'], ['summary', '--unknown'], ['summary']].map((args) =>
        cli(args, { cwd }),
      ),
    );
    expect(results.map(({ status, err }) => [status, err.includes('not valid JSON')])).toEqual([
      [1, true],
      [1, true],
      [0, true],
    ]);
    expect(read(cwd, 'ffdc-known.json')).toBe('<<<<<<< HEAD');
  });

  const app = (name, file, line = 1) => ({ function: name, file, line, column: 1, app: true });
  const framework = ['Layer.handle', 'next', 'Route.dispatch', 'Router.handle'].map((name) => ({
    function: name,
    file: 'node_modules/router/index.js',
    package: 'router',
  }));
  const java = (...names) => names.map((name) => ({ function: `org.eclipse.ui.${name}`, file: 'A.java', line: 1 }));
  const blank = (frames, message = '') => ({ exception: 'NullPointerException', message, frames });
  const inJava = java('Editor.save', 'Page.close', 'Window.close', 'Workbench.stop', 'Main.run');
  const inRuntime = ['util.HashMap.next', 'util.AbstractMap.toString', 'lang.Thread.run'].map((name) => ({
    function: `java.${name}`,
  }));
  const inApp = ['save', 'close', 'stop', 'run'].map((name) => app(name, 'editor.js'));
  const throwing = (frames) =>
    frames.with(0, { ...frames[0], source: { line: 1, firstLine: 1, lines: ['throw new Failure();'] } });
  test.each([
    ['no message and the same Java library frames', true, blank(inJava), blank(inJava)],
    ['no message and the same packages', true, blank(framework), blank(framework)],
    ['no message and other outer frames', true, blank(inJava), blank([...inJava.slice(0, 3), ...java('Job.work')])],
    ["no message and only the Java runtime's frames", true, blank(inRuntime), blank(inRuntime)],
    ['no message, elsewhere in the Java runtime', false, blank(inRuntime), blank(inRuntime.slice(1))],
    [
      'another reason after a long statement',
      false,
      { message: `select ${'"column", '.repeat(40)}"id" from "orders" - permission denied`, frames: inApp },
      { message: `select ${'"column", '.repeat(40)}"id" from "orders" - deadlock detected`, frames: inApp },
    ],
    ['no message and no frames', false, blank([]), blank([])],
    ["no message, in a library function's caller", false, blank(inJava), blank(inJava.slice(1))],
    ['no message, in a namesake', false, blank(inJava), blank([...java('View.save'), ...inJava.slice(1)])],
    ['no message, in the caller', false, blank(inApp), blank(inApp.slice(1))],
    ['no message, in the function called', false, blank(inApp.slice(1)), blank(inApp)],
    ['no message, in a library that it calls', false, blank(inApp), blank([...java('Text.trim'), ...inApp])],
    ['no message, from a like line in the caller', false, blank(throwing(inApp)), blank(throwing(inApp.slice(1)))],
    ['a stock message, in the caller', false, blank(inApp, '/ by zero'), blank(inApp.slice(1), '/ by zero')],
    [
      'other hosts out of reach',
      false,
      { exception: 'Error[EHOSTUNREACH]', message: 'connect EHOSTUNREACH 10.0.0.7:443 - Local (10.0.0.1:50001)' },
      { exception: 'Error[EHOSTUNREACH]', message: 'connect EHOSTUNREACH 10.0.0.8:443 - Local (10.0.0.1:50002)' },
    ],
    [
      'other lines, paths and generated names',
      true,
      { frames: [app('load', '/a/users-3f9a1c.js')] },
      { frames: [app('Object.load2', '/b/users-77be01.js', 90)] },
    ],
    [
      'other ids in the message',
      true,
      { message: 'order 17 timed out', frames: [app('load', 'a.js')] },
      { message: 'order 9231 timed out', frames: [app('load', 'a.js')] },
    ],
    [
      'only the framework in common',
      false,
      { frames: [app('load', 'users.js'), ...framework] },
      { frames: [app('save', 'carts.js'), ...framework] },
    ],
    [
      'another port refused',
      false,
      { message: 'connect ECONNREFUSED 10.0.0.1:5432' },
      { message: 'connect ECONNREFUSED 10.0.0.1:6379' },
    ],
    [
      'another host on the same port',
      false,
      { exception: 'Error[ECONNREFUSED]', message: 'connect ECONNREFUSED 10.0.0.7:443', frames: [app('pay', 'a.js')] },
      { exception: 'Error[ECONNREFUSED]', message: 'connect ECONNREFUSED 10.9.9.9:443', frames: [app('pay', 'a.js')] },
    ],
    [
      'the same service, from elsewhere',
      true,
      { exception: 'Error[ENOTFOUND]', message: 'getaddrinfo ENOTFOUND pg1', frames: [app('pay', 'a.js')] },
      { exception: 'Error[ENOTFOUND]', message: 'getaddrinfo ENOTFOUND pg1', frames: [app('mail', 'b.js')] },
    ],
    [
      'another property missing',
      false,
      {
        exception: 'TypeError',
        message: "Cannot read properties of undefined (reading 'id')",
        frames: [app('load', 'a.js')],
      },
      {
        exception: 'TypeError',
        message: "Cannot read properties of undefined (reading 'name')",
        frames: [app('load', 'a.js')],
      },
    ],
  ])('with %s, the match is %s', async (_, isKnown, first, second) => {
    const cwd = folder({
      ffdc: lines(incident({ probe: 'first', ...first }), incident({ probe: 'second', ...second })),
    });
    await cli(['known', 'add', 'first', '--note', 'n'], { cwd });
    expect(JSON.parse((await cli(['show', 'second', '--json'], { cwd })).out).known !== undefined).toBe(isKnown);
  });

  test('similar weighs a rare frame near the top above common ones', async () => {
    const common = [app('handle', 'server.js'), app('dispatch', 'server.js')];
    const others = Array.from({ length: 6 }, (_, i) =>
      incident({ probe: `other${i}`, frames: [app(`step${'abcdef'[i]}`, `${'abcdef'[i]}.js`), ...common] }),
    );
    const input = lines(
      incident({ probe: 'mine', frames: [app('parse', 'csv.js'), ...common] }),
      incident({ probe: 'twin', frames: [app('parse', 'csv.js'), app('nightly', 'jobs.js')] }),
      ...others,
    );
    expect((await cli(['similar', 'mine', '-s', '-', '--limit', '1'], { input })).out).toMatch(
      /^Keys like .*\n +\d+% {2}\w{12} {2}Orders\.place:twin:Error\n.*\n +shared frames: parse\n$/,
    );
  });
});

describe('export', () => {
  const LOG = lines(
    incident({ version: '1' }),
    incident({ writer: 'b', version: '2' }),
    incident({ probe: 'other' }),
    countsOf([row({ count: 5 }), row({ probe: 'other', count: 2 })], { version: '1' }),
    countsOf([row({ count: 30 })], { writer: 'b', host: 'web-2', version: '2' }),
  );

  test.each(['out.jsonl', 'out.jsonl.gz'])('to %s is a private store that adds nothing to its source', async (name) => {
    const cwd = folder({ ffdc: LOG });
    expect(await cli(['export', '--probe', 'charge', '-o', name], { cwd })).toMatchObject({ status: 0, out: '' });
    const [source, exported] = [join(cwd, 'ffdc'), join(cwd, name)];
    expect(await entries(exported)).toEqual([
      { ...(await entries(source))[0], incidents: [`${exported}:1`, `${exported}:2`] },
    ]);
    expect(await counts(source, exported)).toEqual({ charge: 35, other: 2 });
    expect(await shown(exported, 'charge', '--all')).toHaveLength(2);
    expect([statSync(exported).mode & 0o777, read(exported).startsWith('{')]).toEqual([0o600, !name.endsWith('.gz')]);
  });

  test('of one version has only its counts and incidents', async () => {
    const cwd = folder();
    write(cwd, { out: (await cli(['export', '-', '--app-version', '2'], { input: LOG })).out });
    expect(await entries(join(cwd, 'out'))).toMatchObject([{ count: 30, incidents: [expect.any(String)] }]);
  });

  test('of more than fits in memory is whole', { tags: 'slow' }, async () => {
    const big = (occurrence) => incident({ occurrence, context: [`${occurrence} ${'é'.repeat(3e6)}`] });
    const { out } = await cli(['export', '-'], { input: lines(...Array.from({ length: 13 }, (_, i) => big(i + 1))) });
    const contexts = jsonLines(out).flatMap(({ context = [] }) => context);
    expect(contexts.map((text) => [Number.parseInt(text, 10), text.split(' ')[1].length])).toEqual(
      Array.from({ length: 13 }, (_, i) => [i + 1, 3e6]),
    );
  });
});
