import { describe, test } from 'vitest';
import { compressSamples, expectSamplesRead } from '../reading/compressed.js';

describe('an archive is read as if it were unpacked', () => {
  test.each(['xz', 'zstd', 'bzip2', 'lz4'])('%s, in a folder too, and when appended to', async (tool) => {
    await expectSamplesRead(await compressSamples(tool));
  });
});
