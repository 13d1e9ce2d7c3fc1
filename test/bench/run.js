// Measures the built package beside its peers: npm run bench [-- group...]. docs/performance.md gives the method.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { throughput } from './express-load.js';
import { appendedFileOf, directoryOf } from './stores.js';

const here = import.meta.dirname;
const CLI = join(here, '../../bin/ffdc');
const temp = mkdtempSync(join(tmpdir(), 'ffdc-bench-'));
process.on('exit', () => rmSync(temp, { recursive: true, force: true }));

// Extra certificates are loaded at every start of Node.js, which would flatter each ratio to a bare start.
const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(?:NODE_|FFDC_|npm_)/.test(name)));
if (!existsSync(join(here, 'peers/node_modules')))
  execFileSync('npm', ['ci'], {
    cwd: join(here, 'peers'),
    env: { ...process.env, npm_config_local_prefix: undefined },
    stdio: ['ignore', 2, 2],
  });

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const run = (command, args, options) =>
  execFileSync(command, args, { env, cwd: here, encoding: 'utf8', maxBuffer: 1e9, ...options });

async function inFolder(work) {
  const directory = mkdtempSync(join(temp, 'case-'));
  const result = await work(directory);
  rmSync(directory, { recursive: true });
  return result;
}

const inProcess =
  (name, argument = '') =>
  () =>
    inFolder((directory) => JSON.parse(run(process.execPath, ['--expose-gc', 'case.js', name, directory, argument])));

const wallTime =
  (command, ...args) =>
  () => {
    const start = performance.now();
    run(command, args, { stdio: ['ignore', 'ignore', 'inherit'] });
    return (performance.now() - start) * 1e6;
  };

/** The cases take turns. A shared machine only ever adds time, so each one's best round is the nearest to its cost. */
async function bestOf(rounds, cases, best = Math.min) {
  const results = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, measure] of Object.entries(cases)) results[name].push(await measure());
  return Object.fromEntries(Object.entries(results).map(([name, values]) => [name, best(...values)]));
}

const each = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));
const digits = (value) => Number(value.toPrecision(3)).toLocaleString('en');
const time = (ns) =>
  ns < 1e3
    ? `${digits(ns)} ns`
    : ns < 1e6
      ? `${digits(ns / 1e3)} µs`
      : ns < 1e9
        ? `${digits(ns / 1e6)} ms`
        : `${digits(ns / 1e9)} s`;
const times = (ratio) => `${digits(ratio)}×`;
const row = (work, result, target, isMet) =>
  console.log(`| ${work} | ${result} | ${target ? `${target}: ${isMet ? 'met' : '**missed**'}` : ''} |`);
const against = (work, value, base, baseName, most) =>
  row(
    work,
    `${time(value)}, ${times(value / base)} ${baseName} (${time(base)})`,
    most && `≤ ${digits(most)}×`,
    value / base <= most,
  );

const GROUPS = {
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
      each(['floor', 'ffdc'], (name) => inProcess('capture', name)),
    );
    against('A repeat through `capture`, with a fresh Error', m.ffdc, m.floor, 'making it and reading its stack', 1.3);
  },

  async first() {
    const m = await bestOf(
      9,
      each(['firstFloor', 'log', 'sentry'], (name) => inProcess('first', name)),
    );
    against('A first capture, to a directory', m.log, m.firstFloor, 'the floor', 3);
    against('', m.log, m.sentry, "Sentry's `captureException`", 1);
    const cold = await bestOf(
      9,
      each(['log', 'sentry'], (name) => inProcess('cold', name)),
    );
    against('The very first capture of a process', cold.log, cold.sentry, "Sentry's first");
  },

  async growth() {
    const runs = [];
    for (let round = 0; round < 3; round++) runs.push(await inProcess('growth')());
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

  async cli() {
    const [small, large] = [directoryOf(join(temp, 'small'), 100), directoryOf(join(temp, 'large'), 10_000)];
    const ffdc = (...args) => wallTime(process.execPath, CLI, ...args);
    const inTerminal = join(temp, 'terminal.cjs');
    writeFileSync(inTerminal, 'Object.assign(process.stdout, { isTTY: true, columns: 120, rows: 40 })');
    const m = await bestOf(15, {
      bare: wallTime(process.execPath, '-e', '0'),
      summary: ffdc('summary', small),
      table: wallTime(process.execPath, '--require', inTerminal, CLI, 'summary', small),
      show: ffdc('show', ':probe50:', '-s', small),
      largeSummary: ffdc('summary', large, '--json'),
      largeShow: ffdc('show', ':probe5000:', '-s', large),
    });
    against('`ffdc summary` of 100 keys, to a pipe', m.summary, m.bare, '`node -e 0`', 3);
    against('The same as a table in colour', m.table, m.bare, '`node -e 0`', 3);
    against('`ffdc show` of one of them', m.show, m.bare, '`node -e 0`', 3);
    against('`ffdc summary --json` of 10,000 keys', m.largeSummary, m.bare, '`node -e 0`', 10);
    against('`ffdc show` of one of them', m.largeShow, m.bare, '`node -e 0`', 6);
  },

  async large() {
    const [tenth, whole] = [appendedFileOf(join(temp, '100mb'), 1e8), appendedFileOf(join(temp, '1gb'), 1e9)];
    const m = await bestOf(
      3,
      each([tenth, whole], (path) => wallTime(process.execPath, CLI, 'summary', path)),
    );
    const report = 'data:text/javascript,process.on("exit",()=>console.log(process.resourceUsage().maxRSS*1024))';
    const memory = Number(run(process.execPath, ['--import', report, CLI, 'summary', whole]).trim().split('\n').at(-1));
    const jq = spawnSync('jq', ['--version']).error ? undefined : wallTime('jq', '-r', '.key', whole)();
    if (jq)
      row(
        '`ffdc summary` of a 1 GB appended file',
        `${time(m[whole])}, ${times(jq / m[whole])} faster than \`jq -r .key\` (${time(jq)})`,
        '≥ 3×',
        jq / m[whole] >= 3,
      );
    else row('`ffdc summary` of a 1 GB appended file', `${time(m[whole])}; jq is not installed`);
    row('', `${digits(memory / 1e6)} MB at the peak`, '< 200 MB', memory < 2e8);
    row('', `${times(m[whole] / m[tenth])} the time of 100 MB`, 'linear', m[whole] / m[tenth] <= 11);
    for (const path of [tenth, whole]) rmSync(path);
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

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(GROUPS);
const unknown = chosen.find((name) => !Object.hasOwn(GROUPS, name));
if (unknown) throw new Error(`There is no group "${unknown}". Use any of: ${Object.keys(GROUPS).join(', ')}.`);
console.log(
  `Node.js ${process.versions.node}, ${process.platform}, ${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB\n`,
);
console.log('| Work | Result | Target |\n|---|---|---|');
for (const name of chosen) await GROUPS[name]();
