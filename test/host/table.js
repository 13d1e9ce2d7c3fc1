import { basename } from 'node:path';
import { describe, expect, test } from 'vitest';
import { BARE, runProgram, waysOf } from './ways.js';

// The promise never to harm the host: each program behaves with ffdc, however it is loaded, as it does without.
// Vitest takes each file of programs/ for a test file, and first runs this one, which makes a test of each program.
const NODE = Number.parseInt(process.versions.node, 10);
const { testPath } = expect.getState();
const { programs } = await import(testPath);

describe(basename(testPath), () => {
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
