import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BARE, runProgram, waysOf } from './ways.js';

// The promise never to harm the host: each program behaves with ffdc, however it is loaded, as it does without.
const NODE = Number.parseInt(process.versions.node, 10);

for (const file of readdirSync(join(import.meta.dirname, 'programs'))) {
  const { programs } = await import(`./programs/${file.replace(/\.js$/, '')}.js`);
  describe(file, () => {
    for (const program of programs) {
      test.skipIf(NODE < program.since)(program.name, async () => {
        const { behaviour } = await runProgram(program, BARE);
        expect(behaviour, 'bare').toMatchObject(program.bare);
        for (const way of waysOf(program)) {
          const run = await runProgram(program, way);
          expect.soft(run.behaviour, way.name).toEqual(behaviour);
          const counts = typeof program.counts === 'function' ? program.counts(way) : program.counts;
          if (counts) expect.soft(await run.counts(), way.name).toEqual(counts);
        }
      });
    }
  });
}
