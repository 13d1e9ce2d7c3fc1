import { parse } from 'acorn';
import { expect, test } from 'vitest';
import { applyPlan } from '../../src/auto/rewriting/plan.js';
import { planOf } from '../../src/auto/rewriting/planner/index.js';
import { application, read } from '../support/files.js';
import { node } from '../support/processes.js';
import { programOf } from './generated-programs.js';

const KINDS = ['sloppy', 'strict', 'module'];
/** Shows that rewriting is on, by the text that another realm gives for a function. */
const CHECK = `exports.default = (row) => row.price;
if (require('node:vm').runInNewContext('Function.prototype.toString').call(exports.default).includes('catch'))
  console.error('rewritten');`;

async function compare(firstSeed, count) {
  const programs = {};
  let changed = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const kind = KINDS[seed % KINDS.length];
    const [text, sourceType] = [programOf(seed, kind), kind === 'module' ? 'module' : 'commonjs'];
    programs[`program-${seed}.${kind === 'module' ? 'mjs' : 'cjs'}`] = text;
    // The loader would quietly run the source as written.
    const rewritten = applyPlan(text, planOf(text, sourceType), 0);
    expect(() => parse(rewritten, { ecmaVersion: 'latest', sourceType }), text).not.toThrow();
    if (rewritten !== text) changed++;
  }
  expect(changed).toBeGreaterThan(0.8 * count);

  const driver = read(import.meta.dirname, 'generated-driver.cjs');
  const cwd = application({
    ...programs,
    'check.cjs': CHECK,
    'node_modules/driver/index.cjs': driver,
    'main.cjs': "require('driver/index.cjs');",
  });
  const run = (...flags) =>
    node([...flags, 'main.cjs', 'check.cjs', ...Object.keys(programs)], { cwd, env: { FFDC_LOG: 'ffdc/' } });
  const [bare, rewritten] = [await run(), await run('--import', 'ffdc/auto')];
  expect(bare).toMatchObject({ status: 0, err: '' });
  expect([rewritten.status, rewritten.err]).toEqual([0, expect.stringMatching(/^rewritten$/m)]);
  const [expected, seen] = [JSON.parse(bare.out), JSON.parse(rewritten.out)];
  for (const [name, text] of Object.entries(programs)) expect(seen[name], `${name}\n${text}\n`).toEqual(expected[name]);
}

test('generated programs give the same output and stacks, rewritten or not', () => compare(0, 240));

test('so do many more', { tags: ['slow'] }, async () => {
  for (let seed = 1000; seed < 4000; seed += 500) await compare(seed, 500);
});
