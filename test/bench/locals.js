import { launch } from './auto-load.js';
import { against, bestOf, digits, each, env, inFolder, row, run, time } from './measure.js';

const measure = (name) => (way) => () =>
  inFolder((directory) => {
    const { execArgv, env: variables } = launch(way, directory, env);
    return JSON.parse(run(process.execPath, [...execArgv, '--expose-gc', 'locals-case.js', name], { env: variables }));
  });

export const LOCALS_GROUPS = {
  async locals() {
    const pause = await measure('pause')('auto')();
    row('A throw that pauses, on a shallow stack', time(pause), '≤ 2 ms', pause <= 2e6);

    const awaits = await bestOf(3, each(['bare', 'auto'], measure('await')));
    const added = awaits.auto - awaits.bare;
    row('What `locals` adds to an `await`', `${time(added)}, to ${time(awaits.bare)}`, '≤ 500 ns', added <= 500);

    const [bare, auto] = [await measure('storm')('bare')(), await measure('storm')('auto')()];
    against('A caught throw, in a storm of 100,000', auto.each, bare.each, 'bare', 1.25);
    row('The heap’s growth over them', `${digits(auto.growth / 1e6)} MB`, '≤ 1 MB', auto.growth <= 1e6);
  },
};
