import { join } from 'node:path';
import { launch } from './auto-load.js';
import { against, bestOf, digits, each, env, here, inFolder, row, run } from './measure.js';

const measure = (name) => (way) => () =>
  inFolder((directory) => {
    const { execArgv, env: variables } = launch(way, directory, env);
    const args = [...execArgv, '--expose-gc', 'locals-case.js', name, join(here, 'peers/package.json')];
    return JSON.parse(run(process.execPath, args, { env: variables }));
  });

/** The case, what it does, and the most that it may cost against a bare run. */
const KERNELS = [
  ['vectors', 'Tiny methods that V8 inlines', 1.3],
  // Pausing on throws, the other way to get variables, takes 12 to 21 times as long as a bare run.
  ['backtrack', 'A parser that backtracks by exceptions', 12],
  ['suspense', 'React rendering with thrown promises', 1.5],
];

export const LOCALS_GROUPS = {
  async locals() {
    for (const [name, work, most] of KERNELS) {
      const { auto, bare } = await bestOf(3, each(['bare', 'auto'], measure(name)));
      against(`${work}, rewritten`, auto, bare, 'bare', most);
    }

    // Following requests costs each `await` something, with or without `locals`.
    const awaits = await bestOf(5, each(['withoutLocals', 'auto'], measure('awaits')));
    against('A million calls that await, rewritten', awaits.auto, awaits.withoutLocals, 'without `locals`', 1.1);

    const depths = await bestOf(1, each(['bare', 'auto'], measure('depth')));
    const share = depths.auto / depths.bare;
    row('The deepest recursion, rewritten', `${digits(100 * share)}% of bare`, '≥ 65%', share >= 0.65);

    const [bare, auto] = [await measure('storm')('bare')(), await measure('storm')('auto')()];
    against('A caught throw, in a storm of 100,000', auto.each, bare.each, 'bare');
    row('The heap’s growth over them', `${digits(auto.growth / 1e6)} MB`, '≤ 1 MB', auto.growth <= 1e6);
  },
};
