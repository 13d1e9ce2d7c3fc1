import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { startApp } from '../auto/auto-app.js';
import { untilCaptured, warningsOf } from '../store/faults.js';
import { folder, jsonLines, read, write } from '../support/files.js';
import { cli, counts, script, service, until } from '../support/processes.js';

beforeEach(() => {
  if (process.getuid?.() !== 0) throw new Error('Mounting a disk and changing an owner need root.');
});

describe.each([
  ['a directory', 'ffdc/'],
  ['an appended file', 'ffdc.jsonl'],
])('with %s', (_, name) => {
  test('a full disk costs one warning and no half file, and a later repeat is captured', async () => {
    const disk = folder();
    execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=256k', 'tmpfs', disk]);
    onTestFinished(() => void spawnSync('umount', ['-l', disk]));
    write(disk, { filler: Buffer.alloc(256 * 1024) });
    const store = join(disk, name);
    const app = await service({ FFDC_LOG: store });
    await app.call("fail('a', 100); fail('b'); ffdc.flush();");
    await until(() => expect(jsonLines(app.err).map(({ probeId }) => probeId)).toEqual(['a', 'b']));
    expect(readdirSync(disk, { recursive: true }).filter((file) => /tmp|incident/.test(file))).toEqual([]);
    rmSync(join(disk, 'filler'));
    await untilCaptured(app, store, 'a');
    expect(await counts(store)).toEqual({ a: await app.call('return ffdc.summary()[0].count'), b: 1 });
    expect(warningsOf(await app.end())).toEqual([expect.stringContaining('ENOSPC')]);
  });
});

test("what root writes into a service's store belongs to the service", async () => {
  const store = folder();
  await script("ffdc.log(new Error('x'), null, 'S', 'p')", { FFDC_LOG: store });
  chownSync(store, 1234, 1234);
  await cli(['unblock', '--all', '-s', store]);
  await cli(['prune', '--max-size', '0', '-s', store]);
  const owners = ['control.jsonl', 'summary.txt']
    .map((name) => statSync(join(store, name)))
    .map(({ uid, mode }) => [uid, mode & 0o777]);
  expect(owners).toEqual([
    [1234, 0o600],
    [1234, 0o600],
  ]);
});

test('a service that gives up root keeps its vitals up to date', async () => {
  const app = startApp(
    `process.setuid('nobody');
    // By then the file has been looked for.
    setTimeout(() => (globalThis.kept = Buffer.alloc(200 * 2 ** 20, 1)), 1500);
    setInterval(() => {}, 1000);`,
    { env: { FFDC_WITHOUT: 'locals' } },
  );
  // The user can see the store, but not into it.
  chmodSync(app.cwd, 0o755);
  const folder = join(app.store, 'writers/processes');
  const rss = () => JSON.parse(read(folder, readdirSync(folder)[0]).split('\n')[0]).rss;
  await until(() => expect(rss()).toBeGreaterThan(200 * 2 ** 20));
});
