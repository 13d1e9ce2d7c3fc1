// What the benchmark's groups share: running a case in a fresh process, and printing a row.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const here = import.meta.dirname;
export const CLI = join(here, '../../bin/ffdc');
export const temp = mkdtempSync(join(tmpdir(), 'ffdc-bench-'));
process.on('exit', () => rmSync(temp, { recursive: true, force: true }));

// Extra certificates are loaded at every start of Node.js, which would flatter each ratio to a bare start.
export const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(?:NODE_|FFDC_|npm_)/.test(name)),
);
env.FFDC_CACHE = join(temp, 'cache');
if (!existsSync(join(here, 'peers/node_modules')))
  execFileSync('npm', ['ci'], {
    cwd: join(here, 'peers'),
    env: { ...process.env, npm_config_local_prefix: undefined },
    stdio: ['ignore', 2, 2],
  });

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const run = (command, args, options) =>
  execFileSync(command, args, { env, cwd: here, encoding: 'utf8', maxBuffer: 1e9, ...options });

export async function inFolder(work) {
  const directory = mkdtempSync(join(temp, 'case-'));
  const result = await work(directory);
  rmSync(directory, { recursive: true });
  return result;
}

export const inProcess =
  (name, argument = '') =>
  () =>
    inFolder((directory) => JSON.parse(run(process.execPath, ['--expose-gc', 'case.js', name, directory, argument])));

export const wallTime =
  (command, ...args) =>
  () => {
    const start = performance.now();
    run(command, args, { stdio: ['ignore', 'ignore', 'inherit'] });
    return (performance.now() - start) * 1e6;
  };

/** The cases take turns. A shared machine only ever adds time, so each one's best round is the nearest to its cost. */
export async function bestOf(rounds, cases, best = Math.min) {
  const results = Object.fromEntries(Object.keys(cases).map((name) => [name, []]));
  for (let round = 0; round < rounds; round++)
    for (const [name, measure] of Object.entries(cases)) results[name].push(await measure());
  return Object.fromEntries(Object.entries(results).map(([name, values]) => [name, best(...values)]));
}

export const each = (names, make) => Object.fromEntries(names.map((name) => [name, make(name)]));
export const digits = (value) => Number(value.toPrecision(3)).toLocaleString('en');
export const time = (ns) =>
  ns < 1e3
    ? `${digits(ns)} ns`
    : ns < 1e6
      ? `${digits(ns / 1e3)} µs`
      : ns < 1e9
        ? `${digits(ns / 1e6)} ms`
        : `${digits(ns / 1e9)} s`;
export const times = (ratio) => `${digits(ratio)}×`;
export const row = (work, result, target, isMet) =>
  console.log(`| ${work} | ${result} | ${target ? `${target}: ${isMet ? 'met' : '**missed**'}` : ''} |`);
export const against = (work, value, base, baseName, most) =>
  row(
    work,
    `${time(value)}, ${times(value / base)} ${baseName} (${time(base)})`,
    most && `≤ ${digits(most)}×`,
    value / base <= most,
  );
