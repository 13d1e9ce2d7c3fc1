import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, test, vi } from 'vitest';
import { main } from '../../src/cli/main.ts';
import { folder } from '../support/files.js';
import { incident, lines } from '../support/records.js';

// These tests load the source, because the built package offers no way to add a flag to `addReadingFlags`.
vi.mock('../../src/cli/flags/shared.ts', async (importOriginal) => {
  const shared = await importOriginal();
  const addReadingFlags = (command) =>
    shared.addReadingFlags(command).option('-q, --no-value').option('-w, --with-value <v>');
  return { ...shared, addReadingFlags };
});
vi.stubGlobal('FFDC_VERSION', '0.0.0');

test.each(['--no-value', '-q', '--with-value tail', '--with-value=tail', '-w tail', '-wtail', '-q -w tail'])(
  'a flag that is added to `addReadingFlags` may come before the command: %s',
  async (flags) => {
    const store = join(folder({ shop: lines(incident()) }), 'shop');
    const [stdout, stderr] = [new PassThrough(), new PassThrough()];
    const [out, err] = [text(stdout), text(stderr)];
    const io = { stdin: new PassThrough(), stdout, stderr, env: {}, onInterrupt() {} };
    const status = await main([...flags.split(' '), 'show', 'charge', '-s', store], io);
    stdout.end();
    stderr.end();
    expect([status, await out, await err]).toEqual([0, expect.stringMatching(/^Error: boom/), '']);
  },
);
