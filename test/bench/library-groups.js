import { throughput } from './express-load.js';
import { against, bestOf, digits, each, env, inFolder, inProcess, median, row, run, time, times } from './measure.js';

export const LIBRARY_GROUPS = {
  async repeat() {
    const m = await bestOf(
      9,
      each(['repeatFloor', 'log', 'guard', 'pino', 'winston'], (name) => inProcess('repeat', name)),
    );
    for (const name of ['log', 'guard']) {
      against(`A repeat through \`${name}\``, m[name], m.repeatFloor, 'the floor', 1.5);
      row(
        '',
        `${times(m.pino / m[name])} cheaper than pino (${time(m.pino)}); winston takes ${time(m.winston)}`,
        '≥ 150×',
        m.pino / m[name] >= 150,
      );
    }
  },

  async capture() {
    const m = await bestOf(
      9,
      each(['floor', 'floorWithData', 'ffdc', 'variants', 'variantsWithData'], (name) => inProcess('capture', name)),
    );
    against('A repeat through `capture`, with a fresh Error', m.ffdc, m.floor, 'making it and reading its stack', 1.3);
    against('The same with `variants`', m.variants, m.floor, 'that', 2);
    against('The same with an id in each message', m.variantsWithData, m.floorWithData, 'that', 2);
  },

  async first() {
    const m = await bestOf(
      9,
      each(['firstFloor', 'log', 'sentry'], (name) => inProcess('first', name)),
    );
    against('A first capture, to a directory', m.log, m.firstFloor, 'the floor', 3);
    against('', m.log, m.sentry, "Sentry's `captureException`", 1);
  },

  async cold() {
    const runs = { log: [], sentry: [], firstFloor: [] };
    for (let round = 0; round < 15; round++) for (const name in runs) runs[name].push(await inProcess('cold', name)());
    const best = (name, field) => Math.min(...runs[name].map((result) => result[field]));
    against('The very first capture of a process', best('log', 'first'), best('sentry', 'first'), "Sentry's", 1);
    against('Each of the next hundred keys', best('log', 'next'), best('sentry', 'next'), "Sentry's", 1 / 3);
    against('The floor for those', best('firstFloor', 'next'), best('sentry', 'next'), "Sentry's");
  },

  async keys() {
    const runs = [];
    for (let round = 0; round < 3; round++) runs.push(await inProcess('keys')());
    const [typical, amortised] = ['median', 'mean'].map((field) => median(runs.map((result) => result[field])));
    row('The 10,000th new key against the 100th', times(typical), '≤ 1.5×', typical <= 1.5);
    row('', `${times(amortised)} for the last 2,000 against the first 2,000, with upkeep included`);
  },

  async size() {
    const m = await bestOf(1, {
      ...each(['log', 'pino'], (name) => inProcess('storage', name)),
      heap: inProcess('heap'),
    });
    row(
      'Stored after 100,000 repeats',
      `${digits(m.log / 1e3)} KB; pino writes ${digits(m.pino / 1e6)} MB`,
      '< 32 KB',
      m.log < 32_000,
    );
    row('Heap growth over 10 million repeats', `${digits(m.heap / 1e3)} KB`, 'flat', m.heap < 500_000);
  },

  async import() {
    for (const [label, load, flags] of [
      ['import', 'await import', ['--input-type=module']],
      ['require', 'require', []],
    ]) {
      const code = (name) =>
        `const start = performance.now(); ${load}('${name}'); console.log((performance.now() - start) * 1e6)`;
      const m = await bestOf(
        21,
        each(['ffdc', 'pino'], (name) => () => Number(run(process.execPath, [...flags, '-e', code(name)]))),
      );
      against(`Loading the library with \`${label}\``, m.ffdc, m.pino, "pino's", 1 / 3);
    }
  },

  async idle() {
    const m = await bestOf(
      3,
      each(['log', 'timer'], (name) => inProcess('idle', name)),
    );
    row(
      'An idle process that watches its store',
      `${digits(m.log * 100)}% of a core; an empty timer at its pace takes ${digits(m.timer * 100)}%`,
      '< 0.1%',
      m.log < 0.001,
    );
  },

  async express() {
    const m = await bestOf(
      5,
      each(
        ['none', 'ffdc', 'stack', 'pino', 'sentry'],
        (name) => () => inFolder((directory) => throughput(name, directory, env)),
      ),
      Math.max,
    );
    const share = (name) => `${Math.round((100 * m[name]) / m.none)}%`;
    row(
      'An Express route that always fails',
      `${share('ffdc')} of the ${digits(m.none)} requests a second with no recording`,
      '≥ 90%',
      m.ffdc / m.none >= 0.9,
    );
    row('', `only reading \`error.stack\` leaves ${share('stack')}, pino ${share('pino')}, Sentry ${share('sentry')}`);
  },
};
