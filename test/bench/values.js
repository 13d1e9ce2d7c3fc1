import { launch } from './auto-load.js';
import { env, inFolder, row, run, time } from './measure.js';
import { FLOORS, VALUES } from './values-table.js';

const ROUNDS = 2;
const TARGET = 50e6;
const SMALL_BUDGET = 256 * 1024;

const measure = (name, scale, way, ...budget) =>
  inFolder((directory) => {
    const { execArgv, env: variables } = launch(way === 'auto' ? way : 'bare', directory, env);
    const args = [...execArgv, '--expose-gc', 'values-case.js', name, scale, way, ...budget];
    return JSON.parse(run(process.execPath, args, { env: variables }));
  });

/** The best round of each position counts, and then the slowest position. */
async function slowest(name, scale, ways, ...budget) {
  const rounds = Array.from({ length: ROUNDS }, () => ({}));
  for (const round of rounds) for (const way of ways) Object.assign(round, await measure(name, scale, way, ...budget));
  const of = (field) =>
    Math.max(...Object.keys(rounds[0]).map((position) => Math.min(...rounds.map((all) => all[position][field]))));
  return { first: of('first'), repeat: of('repeat') };
}

export const VALUE_GROUPS = {
  async values() {
    const ways = ['bare', 'auto'];
    for (const name of Object.keys(VALUES)) {
      const [one, ten] = [await slowest(name, 1, ways), await slowest(name, 10, ways)];
      const results = [time(one.first), `at ten times the size ${time(ten.first)}`, `a repeat ${time(ten.repeat)}`];
      const [floorName] = FLOORS[name] ?? [];
      const floor = floorName ? (await slowest(name, 10, ['floor'])).first : 0;
      if (floorName) results.push(`${floorName} ${time(floor)}`);
      const isMet = Math.max(one.first, ten.first) < TARGET + floor;
      // A small budget tells the cost of what is stored from that of the value's size.
      if (!isMet) results.push(`in 256 KiB ${time((await slowest(name, 10, ways, SMALL_BUDGET)).first)}`);
      row(name, results.join('; '), floorName ? `< ${floorName} + 50 ms` : '< 50 ms', isMet);
    }
  },
};
