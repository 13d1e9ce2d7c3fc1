import { unlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { application, write } from '../support/files.js';
import { CLI, entries, start, until } from '../support/processes.js';

/**
 * A row of the table in programs/.
 *
 * @typedef {object} Program
 * @property {string} name
 * @property {string} code The main script. A line that ends in `// adapter` is left out unless the way has adapters.
 * @property {string} [main] Its file name. Default: `main.js`, an ES module.
 * @property {object} [files] The application's other files.
 * @property {string[]} [packages] Which of this project's packages it has installed.
 * @property {string[] | ((cwd: string) => string[])} [flags] For Node.js.
 * @property {object} [env]
 * @property {(app: object) => Promise<unknown>} [drive] Acts on the running program, with `printed(text)`, `fetch(path,
 *   init)` for a program that has printed `port 1234`, `signal(name)` and `signalGroup(name)`. Its result is compared too.
 * @property {object} bare What the run without ffdc gives, of `status`, `signal`, `out`, `err` and `driven`.
 * @property {object | ((way: Way) => object | undefined)} [counts] The store's counts by key afterwards.
 * @property {RegExp} [warns] The warnings and records that ffdc may add to standard error.
 * @property {(way: Way) => boolean} [only] Limits the ways.
 * @property {number} [since] The first major version of Node.js that can run it.
 *
 * @typedef {{ name: string, flags?: string[], run?: string[], preload?: boolean, auto?: boolean, adapter?: boolean }} Way
 */

export const BARE = { name: 'bare' };

const WAYS = [
  { name: 'library' },
  { name: '--import ffdc/register', flags: ['--import', 'ffdc/register'], preload: true },
  { name: '--import ffdc/auto', flags: ['--import', 'ffdc/auto'], preload: true, auto: true },
  { name: 'ffdc run', run: [], preload: true },
  { name: 'ffdc run --auto', run: ['--auto'], preload: true, auto: true },
];

const ADAPTER_LINE = /^.*\/\/ adapter$/gm;

/** The bare run holds none of this project's code, so that even the import is compared. */
const STAND_IN = `const nothing = () => {};
exports.ffdc = new Proxy({ withContext: (_, work) => work() }, { get: (own, name) => own[name] ?? nothing });`;

export function waysOf({ code, only = () => true }) {
  const adapted = code.match(ADAPTER_LINE)
    ? WAYS.map((way) => ({ ...way, name: `${way.name}, adapter`, adapter: true }))
    : [];
  return [...WAYS, ...adapted].filter(only);
}

/** Runs a program in a folder of its own. `behaviour` is all that its user can see. */
export async function runProgram(program, way) {
  const { code, main = 'main.js', files, packages, flags = [], env, drive } = program;
  const cwd = application({ ...files, [main]: way.adapter ? code : code.replace(ADAPTER_LINE, '') }, packages);
  if (way === BARE) {
    unlinkSync(join(cwd, 'node_modules/ffdc'));
    write(cwd, { 'node_modules/ffdc/index.js': STAND_IN });
  }
  const args = [...(Array.isArray(flags) ? flags : flags(cwd)), ...(way.flags ?? []), main];
  const runner = way.run ? [CLI, 'run', ...way.run, '--', process.execPath] : [];
  const app = start(process.execPath, [...runner, ...args], {
    cwd,
    env: { FFDC_LOG: 'ffdc/', ...env },
    detached: true,
  });
  const driven = await drive?.(controlsOf(app));
  const { status, signal, out, err } = await app.done;
  const warnings = err.match(/^(?:ffdc: |\{"ffdc":1).*\n/gm) ?? [];
  const ownErr = warnings.reduce((text, line) => (program.warns?.test(line) ? text.replace(line, '') : text), err);
  return {
    behaviour: { status, signal, out: comparable(out, cwd), err: comparable(ownErr, cwd), driven },
    counts: async () => Object.fromEntries((await entries(join(cwd, 'ffdc'))).map(({ key, count }) => [key, count])),
  };
}

function controlsOf(app) {
  const printed = (text) => until(() => expect(app.out).toMatch(text));
  return {
    printed,
    signal: (name) => void app.child.kill(name),
    signalGroup: (name) => void process.kill(-app.child.pid, name),
    async fetch(path, init) {
      await printed(/port \d+\n/);
      const response = await fetch(`http://127.0.0.1:${/port (\d+)/.exec(app.out)[1]}${path}`, init);
      const { date: _date, ...headers } = Object.fromEntries(response.headers);
      return { status: response.status, headers, body: await response.text() };
    },
  };
}

/** Folders, ports and pids differ from run to run, and preloading anything changes the frames of Node's own loader. */
function comparable(text, cwd) {
  return text
    .replaceAll(cwd, '<app>')
    .replace(/port \d+/g, 'port')
    .replace(/\(node:\d+\)/g, '(node)')
    .replace(/^ +at .*\bnode:.*\n/gm, '')
    .replace(/\\n +at [^\\"]*\bnode:[^\\"]*/g, '');
}
