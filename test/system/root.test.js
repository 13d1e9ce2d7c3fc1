import { execFileSync, spawnSync } from 'node:child_process';
import { chownSync, readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { untilCaptured, warningsOf } from '../store/faults.js';
import { folder, jsonLines, write } from '../support/files.js';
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
