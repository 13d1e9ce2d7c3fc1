import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect } from 'vitest';
import { tar } from '../support/archives.js';
import { folder } from '../support/files.js';
import { cli, counts } from '../support/processes.js';
import { countsOf, incident, lines, row } from '../support/records.js';

export const recordsOf = (writer, probe = 'charge') => [
  incident({ probe, writer }),
  incident({ probe: 'refund', writer }),
  countsOf([row({ probe, count: 3 }), row({ probe: 'refund', count: 2 })], { writer }),
];

/** Compresses samples with an installed program. The files of fixtures/compressed/ are these, from xz and zstd. */
export async function compressSamples(tool) {
  const compress = (input) => execFileSync(tool, ['-c'], { input });
  const logOf = (letter) => compress(lines(...recordsOf(letter.repeat(16))));
  return {
    noise: compress('some other output\n'.repeat(50_000)),
    first: logOf('a'),
    second: logOf('b'),
    nested: compress(await tar({ 'app.log': logOf('c') })),
  };
}

export async function expectSamplesRead({ noise, first, second, nested }) {
  const packed = { 'app.log.1': Buffer.concat([noise, first, second]), 'web-3': nested };
  expect(await counts(folder(packed))).toEqual({ charge: 9, refund: 6 });
  const cut = join(folder({ cut: Buffer.concat([first, second.subarray(0, 60)]) }), 'cut');
  expect(await cli(['summary', cut])).toMatchObject({
    status: 0,
    err: expect.stringContaining('cannot be read to its end'),
  });
}
