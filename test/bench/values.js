import { launch } from './auto-load.js';
import { env, inFolder, row, run, time } from './measure.js';
import { VALUES } from './values-table.js';

const ROUNDS = 3;
const TARGET = 50e6;

const measure = (name, scale, way) =>
  inFolder((directory) => {
    const { execArgv, env: variables } = launch(way, directory, env);
    const args = [...execArgv, '--expose-gc', 'values-case.js', name, scale, way];
    return JSON.parse(run(process.execPath, args, { env: variables }));
  });

/** The best round of each position counts, and then the slowest position. */
async function slowest(name, scale) {
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++)
    rounds.push({ ...(await measure(name, scale, 'bare')), ...(await measure(name, scale, 'auto')) });
  const of = (field) =>
    Math.max(...Object.keys(rounds[0]).map((position) => Math.min(...rounds.map((all) => all[position][field]))));
  return { first: of('first'), repeat: of('repeat') };
}

export const VALUE_GROUPS = {
  async values() {
    for (const name of Object.keys(VALUES)) {
      const [one, ten] = [await slowest(name, 1), await slowest(name, 10)];
      const result = `${time(one.first)}; at ten times the size ${time(ten.first)}, and a repeat ${time(ten.repeat)}`;
      row(name, result, '< 50 ms', Math.max(one.first, ten.first) < TARGET);
    }
  },
};
