import { execFileSync } from 'node:child_process';
import { linkSync, readdirSync, readFileSync, renameSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { tar, zip } from '../support/archives.js';
import { contents, folder, ROOT, write } from '../support/files.js';
import { cli, counts, entries, shown, startTail, until } from '../support/processes.js';
import { lines } from '../support/records.js';
import { expectSamplesRead, recordsOf } from './compressed.js';

const under = (top, files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [top + name, text]));
function store(top = '', writer = 'a'.repeat(16), probe = undefined) {
  const [first, second, totals] = recordsOf(writer, probe).map((record) => lines(record));
  const files = { 'incident_1.json': first, 'incident_2.json': second, [`writers/${writer}.json`]: totals };
  return under(top, { ...files, 'summary.txt': 'Counts\n' });
}
const LOG = lines(...recordsOf('a'.repeat(16)));
const OTHER = 'b'.repeat(16);
const WHOLE = { charge: 3, refund: 2 };
const file = (name, content) => join(folder({ [name]: content }), name);

describe('an archive is read as if it were unpacked', () => {
  test.each([
    ['a tar', () => tar(store())],
    ['a gzipped tar with a top folder', async () => gzipSync(await tar(store('./ffdc/')))],
    ['one gzipped twice', async () => gzipSync(gzipSync(await tar(store())))],
    ['a hidden folder', () => tar(store('.ffdc/'))],
    ['a hidden store among other files', () => tar({ ...store('.ffdc/'), README: 'x' })],
    ['a zip', () => zip(store('ffdc/'))],
    ['a zip that only stores', () => zip(store(), { method: 0 })],
    ['a zip with a line break after it', () => Buffer.concat([zip(store()), Buffer.from('\r\n')])],
    ['a gzipped zip', () => gzipSync(zip(store()))],
    ["a Mac's zip", () => zip({ ...store('ffdc/'), '__MACOSX/ffdc/._incident_1.json': '\0\x05\x16\x07' })],
    ["PowerShell's zip", () => zip(store('logs\\ffdc\\'))],
    ['a zip of a log', () => zip({ 'app.log': LOG })],
    ['a zip of a large log', () => zip({ 'app.log': 'some other output\n'.repeat(600_000) + LOG })],
    ['archives in archives', async () => zip({ 'a.tgz': gzipSync(await tar({ 'b.zip': zip(store()) })), x: 'x' })],
  ])('%s, whatever its name, and on standard input', async (_, make) => {
    const input = await make();
    const path = file('download', input);
    expect(await counts(path)).toEqual(WHOLE);
    expect(await shown(path, 'refund')).toMatchObject([{ message: 'boom' }]);
    const { out, err } = await cli(['export', '-'], { input });
    expect([out.match(/"kind":"\w+"/g).length, err]).toEqual([3, '']);
  });

  test.each(['xz', 'zstd'])('%s, in a folder too, and when appended to', async (tool) => {
    const samples = join(ROOT, 'fixtures/compressed', tool);
    const files = readdirSync(samples).map((name) => [name, readFileSync(join(samples, name))]);
    await expectSamplesRead(Object.fromEntries(files));
  });

  test("a Liberty server's dump counts once", async () => {
    const original = join(ROOT, 'fixtures/ibm/liberty');
    const files = Object.entries(contents(original)).map(([path, text]) => [path.slice(original.length), text]);
    const repeat = { type: 'liberty_ffdc', ibm_exceptionName: 'a.B', ibm_className: 'a.C', ibm_probeID: '1' };
    const dump = zip({
      'server.xml': '<server/>',
      ...under('logs/ffdc', Object.fromEntries(files)),
      'logs/messages.log': `${lines(repeat)}java.io.IOException: no disk\n\tat a.C.run(C.java:1)\n`,
      'workarea/app.jar': zip(store()),
      'dump_24.03.05_09.44.07/heapdump.phd': '\0\x12portable heap dump\0\0\0\x06',
    });
    const totals = async (path) => (await entries(path)).map(({ key, count, lastSeen }) => [key, count, lastSeen]);
    expect(await totals(file('shop.dump-24.03.05_09.44.07.zip', dump))).toEqual(await totals(original));
  });

  test('a path can lead into it', async () => {
    const trace = 'RangeError: card declined\n    at pay (/app/pay.js:1:1)\n';
    const path = file(
      'all.zip',
      zip({ 'app.log': trace, 'web-1.tar': await tar(store('ffdc/')), ...store('b/', OTHER) }),
    );
    expect(await counts(join(path, 'web-1.tar/ffdc'))).toEqual(WHOLE);
    expect((await cli(['summary', join(path, 'app.log')])).out).toContain('card declined');
    expect((await cli(['summary', join(path, 'other')])).err).toContain('the archive holds no such file');
  });

  test('no name in it reaches the disk', async () => {
    const place = folder();
    const names = { '../../escaped.log': LOG, [`${place}/absolute.log`]: lines(...recordsOf(OTHER)) };
    write(place, { 'a/b/in.zip': zip(names), 'a/b/in.tar': await tar(names) });
    const before = readdirSync(place, { recursive: true });
    const { out } = await cli(['summary', '.', '--json'], { cwd: join(place, 'a/b'), env: { TMPDIR: place } });
    expect(JSON.parse(out).entries[0].count).toBe(6);
    expect(readdirSync(place, { recursive: true })).toEqual(before);
  });

  test('a file with two names is found under the one that matters', async () => {
    const place = folder({ ...store('ffdc/'), 'a/.keep': '' });
    linkSync(join(place, 'ffdc/incident_2.json'), join(place, 'a/.copy'));
    execFileSync('tar', ['cf', 'both.tar', 'a', 'ffdc'], { cwd: place });
    expect(await shown(join(place, 'both.tar'), 'refund')).toHaveLength(1);
  });
});

describe('what cannot be read is named, with what to do', () => {
  const nested = (depth) => (depth === 0 ? LOG : zip({ inner: nested(depth - 1) }));

  test.each([
    ['7z', () => Buffer.from('377abcaf271c0004', 'hex'), /in the 7z format.*"7z x"/],
    ['a password', () => zip({ 'ffdc/writers/': '', ...store('ffdc/') }, { flags: 1 }), /are encrypted.*password/],
    ['another method', () => zip(store(), { method: 9 }), /compressed with Deflate64.*"7z x"/],
    ['half a zip', () => zip(store()).subarray(0, 500), /damaged or cut short.*new copy/],
    ['too much', () => zip({ a: LOG }, { size: 4e9 }), /limit of 2 GiB or 100 times its size.*unpack it yourself/],
    [
      'too much further in',
      () => zip({ a: zip({ a: LOG }, { size: 3e8 }), b: LOG }),
      /limit of 256 MiB or 1,000 times/,
    ],
    ['more than it says', () => zip({ a: 'x'.repeat(1e6) }, { size: 10 }), /damaged or cut short/],
    ['too deep', () => nested(6), /deeper than the limit of 5.*unpack it yourself/],
  ])('%s', async (_, make, message) => {
    const place = folder({ ...store('web-1/'), 'web-2': make() });
    const alone = await cli(['summary', join(place, 'web-2')]);
    expect(alone).toMatchObject({ status: 1, out: '', err: expect.stringMatching(message) });
    const beside = await cli(['summary', place]);
    expect(beside).toMatchObject({ status: 0, err: alone.err.replace('ffdc: ', 'ffdc: warning: ') });
    expect((await cli(['summary', '-'], { input: make() })).err).toMatch(message);
  });

  test('a compression whose program is not installed', async () => {
    const { status, err } = await cli(['summary', '-'], { input: 'BZh91AY&SY\0\x01', env: { PATH: '.' } });
    expect([status, err]).toEqual([1, expect.stringMatching(/in the bzip2 format.*"bzip2 -dk"/)]);
  });

  test('five archives deep is within the limit', async () => {
    expect(await counts(file('a.zip', nested(5)))).toEqual(WHOLE);
  });

  test('a tar that is cut short gives what came before the cut', async () => {
    const noise = Array.from({ length: 20_000 }, (_, index) => `${Math.sin(index)}\n`).join('');
    const whole = await tar({ ...store('ffdc/'), 'z.log': noise });
    for (const bytes of [whole, gzipSync(whole)]) {
      const { out, err } = await cli(['summary', '--json', file('cut', bytes.subarray(0, bytes.length >> 1))]);
      expect(JSON.parse(out).entries.map(({ count }) => count)).toEqual([3, 2]);
      expect(err).toMatch(/^ffdc: warning: \S+cut is damaged or cut short[^\n]*\n$/);
    }
  });

  test('a changed byte is noticed', async () => {
    const bytes = zip({ 'app.log': LOG }, { method: 0 });
    bytes.write('9', bytes.indexOf('"count":3') + 8);
    expect((await cli(['summary', file('a.zip', bytes)])).err).toContain(
      'app.log is damaged or cut short (its checksum',
    );
  });

  test.each([{}, { 'a.txt': 'a', 'b.txt': 'b' }])('an archive with no store in it: %j', async (files) => {
    expect(await cli(['summary', file('a.zip', zip(files))])).toMatchObject({
      status: 1,
      err: expect.stringContaining('a.zip is'),
    });
  });

  test('commands that write leave an archive alone', async () => {
    const path = file('a.zip', zip(store()));
    for (const command of [
      ['unblock', 'charge'],
      ['prune', '--older-than', '1s'],
    ]) {
      const { status, err } = await cli([...command, '-s', path]);
      expect([status, err]).toEqual([1, expect.stringContaining(`${path}: it is an archive`)]);
    }
    expect((await cli(['export', path, '-o', path])).status).toBe(2);
    expect(readFileSync(path).subarray(0, 2).toString()).toBe('PK');
    expect(readdirSync(join(path, '..'))).toEqual(['a.zip']);
  });
});

describe('folders', () => {
  test.each(['web-1/', ''])('an archive beside a store at "%s" is read', async (top) => {
    expect(await counts(folder({ ...store(top), 'web-2.zip': zip(store('', OTHER)) }))).toEqual({
      charge: 6,
      refund: 4,
    });
  });

  test('stores are found far down and behind links, and a search that is cut says so', async () => {
    const place = folder({ ...store('web-2/opt/IBM/wlp/usr/servers/shop/logs/ffdc/') });
    symlinkSync(place, join(place, 'web-2/opt/loop'));
    symlinkSync(folder(store('', OTHER)), join(place, 'web-2/opt/IBM/wlp/elsewhere'));
    expect(await counts(place)).toEqual({ charge: 6, refund: 4 });
    write(place, store('d/'.repeat(33)));
    expect((await cli(['summary', place])).err).toMatch(/d is not searched.*32 levels/);
  });

  test('a wildcard that no shell has expanded, and the control file that it takes in', async () => {
    const cwd = folder(
      under('logs (old)/', {
        'ffdc.jsonl': LOG,
        'ffdc.jsonl.1.gz': gzipSync(lines(...recordsOf(OTHER))),
        'ffdc.jsonl.control': '{"unblock":"*"}\n',
      }),
    );
    const logs = join(cwd, 'logs (old)');
    for (const paths of [[join(logs, 'ffdc.jsonl*')], readdirSync(logs).map((name) => join(logs, name))])
      expect(await counts(...paths)).toEqual({ charge: 6, refund: 4 });
    expect(await cli(['summary', '*/*.jsonl*', '--check', '--grep', 'none'], { cwd })).toMatchObject({ status: 0 });
    expect((await cli(['summary', '*.log'], { cwd })).err).toContain('*.log: nothing matches it');
  });

  test('tail reads an archive that arrives, and one that replaces it', async () => {
    const place = folder({ 'web-1.zip': zip(store()) });
    const tail = await startTail([place, '--probe', 'new*']);
    for (const probe of ['new', 'newer']) {
      write(place, { '.part': zip(store('', OTHER, probe)) });
      renameSync(join(place, '.part'), join(place, 'web-2.zip'));
      await until(() => expect(tail.probes().at(-1)).toBe(probe));
    }
    expect(tail.err).not.toContain('warning');
  });
});
