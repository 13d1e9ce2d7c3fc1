import { createHash } from 'node:crypto';
import {
  chmodSync,
  chownSync,
  readdirSync,
  statSync,
  symlinkSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { application, folder, ROOT, read, write } from '../support/files.js';
import { node } from '../support/processes.js';
import { TELL } from './loading-app.js';

const isPosix = process.platform !== 'win32';

/** Prints `parsed` when the parser is loaded. */
const SPY = `const fs = require('node:fs'), { readFileSync } = fs;
  fs.readFileSync = (path, ...rest) => (/planner/.test(path) && console.log('parsed'), readFileSync(path, ...rest));`;
const [PARSED, CACHED] = ['parsed\ntrue\n', 'true\n'];

/** An application with a cache of its own. */
function cached(code = TELL, files = {}) {
  const cwd = application({ 'main.js': code, 'lib/node_modules/spy.cjs': SPY, ...files });
  const cache = join(folder(), 'cache');
  const args = ['--require', 'ffdc/auto', '--require', './lib/node_modules/spy.cjs', 'main.js'];
  return {
    cwd,
    cache,
    file: () => join(cache, readdirSync(cache)[0]),
    async run(env) {
      const { out, err } = await node(args, { cwd, env: { FFDC_WITHOUT: 'stalls,deaths', FFDC_CACHE: cache, ...env } });
      return out + err;
    },
  };
}

test('a later start does not parse, even after a kill, until the source changes', async () => {
  const code = `class Größe { #n = 1; of(a, { b }) { try { return a.x(this.#n, b); } catch (e) { throw e; } } }
    ${TELL} await import('./a.cjs'); /* not for the cache */ process.kill(process.pid, 'SIGKILL');`;
  const app = cached(code, { 'a.cjs': 'exports.a = (row) => row.price.net;' });
  expect([await app.run(), await app.run()]).toEqual([PARSED, CACHED]);
  expect(read(app.file())).not.toMatch(/not for the cache|\.base|\.net|new Map/);
  write(app.cwd, { 'main.js': code.replace('rate.base', 'rate.bass') });
  expect([await app.run(), await app.run()]).toEqual([PARSED, CACHED]);
});

test('a damaged cache is not used, and is mended', async () => {
  const app = cached();
  await app.run();
  const whole = read(app.file());
  for (const damaged of [whole.slice(0, -9), whole.replace(/\[\[\d+/, '[[3'), '\0\n\t\n\t\t'.repeat(99)]) {
    writeFileSync(app.file(), damaged);
    expect([await app.run(), await app.run()]).toEqual([PARSED, CACHED]);
  }
});

/** Changes the cache's entry for the file that holds `source`, and gives it the right seal. */
function forge(app, name, source, change) {
  const [, build] = /`\$\{"(\w{16})"\} /.exec(read(ROOT, 'dist/cjs/auto/index.js'));
  const entries = read(app.file()).split('\n');
  const at = entries.findLastIndex((entry) => entry.includes(`${name}"\t`));
  const [key, , ...fields] = entries[at].split('\t');
  const body = change(fields.join('\t'));
  const seal = createHash('sha256').update(`${build} ${JSON.parse(key)} ${source.length} ${source}${body}`);
  writeFileSync(app.file(), entries.with(at, `${key}\t${seal.digest('base64')}\t${body}`).join('\n'));
}

test('an entry with code for a name is not used, even with the right seal', async () => {
  const app = cached();
  await app.run();
  const runWith = (...change) => {
    forge(app, 'main.js', TELL, (body) => body.replace(...change));
    return app.run();
  };
  expect(await runWith('country', 'country')).toBe(CACHED);
  expect(await runWith('country', 'console.log(1)')).toBe(PARSED);
  expect(await runWith(/\[\[\d+/, '[[9999')).toBe(PARSED);
});

test.each([
  ['an imported ES module', 'a.js', "import './a.js';"],
  ['imported CommonJS', 'a.cjs', "import './a.cjs';"],
  ['required CommonJS', 'a.cjs', "import './b.cjs';", { 'b.cjs': "require('./a.cjs');" }],
  ['a required ES module', 'a.js', "import './b.cjs';", { 'b.cjs': "require('./a.js');" }],
  ['what that imports', 'a.cjs', "import './b.cjs';", { 'b.cjs': "require('./c.js');", 'c.js': "import './a.cjs';" }],
])('%s runs once and as written if its plan does not compile', async (_, name, main, files) => {
  const source = `${TELL} try { cost('FR'); } catch (error) { console.log(/:(\\d+:\\d+)/.exec(error.stack)[1]); }`;
  const place = `1:${source.indexOf('base') + 1}\n`;
  const app = cached(main, { ...files, [name]: source });
  expect(await app.run()).toBe(PARSED + place);
  forge(app, name, source, (body) => body.replace('country', 'while'));
  expect([await app.run(), await app.run()]).toEqual(Array(2).fill(`false\n${place}`));
  expect(read(app.file()).split('it would not compile once rewritten')).toHaveLength(2);
});

test('a module that throws a SyntaxError as it runs is not run again', async () => {
  const files = { 'a.cjs': `${TELL} JSON.parse('{');` };
  const app = cached("await import('./a.cjs').catch(({ name }) => console.log(name));", files);
  expect([await app.run(), await app.run()]).toEqual([`${PARSED}SyntaxError\n`, `${CACHED}SyntaxError\n`]);
});

test.runIf(process.platform === 'linux')('it is open only until the event loop turns', async () => {
  const app = cached(`import { existsSync, readdirSync, readlinkSync } from 'node:fs';
    ${TELL} await new Promise((resolve) => setImmediate(resolve));
    const open = readdirSync('/proc/self/fd').map((name) => '/proc/self/fd/' + name).filter(existsSync);
    console.log(open.some((path) => readlinkSync(path).endsWith('.plans')));`);
  expect(await app.run()).toBe(`${PARSED}false\n`);
});

test.runIf(isPosix)('only its owner can write it, and one that others can is not trusted', async () => {
  const app = cached();
  await app.run();
  expect([app.cache, app.file()].map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
  chmodSync(app.file(), 0o666);
  expect([await app.run(), await app.run()]).toEqual([PARSED, CACHED]);
  if (process.geteuid() === 0) {
    chownSync(app.file(), 1, 1);
    expect(await app.run()).toBe(PARSED);
  }
  chmodSync(app.cache, 0o777);
  expect([await app.run(), await app.run()]).toEqual([PARSED, PARSED]);
});

test.runIf(isPosix)('a link in its place is not followed', async () => {
  const [app, other] = [cached(), folder({ mine: 'mine' })];
  await app.run();
  const cache = folder();
  symlinkSync(join(other, 'mine'), join(cache, readdirSync(app.cache)[0]));
  expect([await app.run({ FFDC_CACHE: cache }), read(other, 'mine')]).toEqual([PARSED, 'mine']);
});

test.runIf(process.platform === 'linux')('it is in the home, or else the temporary folder, or nowhere', async () => {
  const [app, home, temporary] = [cached(), folder(), folder()];
  const env = { FFDC_CACHE: '', XDG_CACHE_HOME: '', TMPDIR: temporary };
  await app.run({ ...env, HOME: home });
  expect([readdirSync(join(home, '.cache/ffdc')).length, readdirSync(temporary)]).toEqual([1, []]);
  const homeless = { ...env, HOME: join(home, 'none') };
  expect([await app.run(homeless), await app.run(homeless), readdirSync(home)]).toEqual([PARSED, CACHED, ['.cache']]);
  expect(await app.run({ FFDC_CACHE: join(app.cwd, 'main.js/cache') })).toBe(PARSED);
});

test('many processes fill it at once', async () => {
  const names = Array.from({ length: 50 }, (_, at) => `${at}.js`);
  const files = Object.fromEntries(names.map((name) => [name, 'export const net = (row) => row.price.net;']));
  const app = cached(names.map((name) => `import './${name}';`).join('') + TELL, files);
  for (const out of await Promise.all([1, 2, 3, 4].map(() => app.run()))) expect([PARSED, CACHED]).toContain(out);
  expect(await app.run()).toBe(CACHED);
});

test('its size is bounded', async () => {
  const app = cached();
  await app.run();
  const [file, entry] = [app.file(), read(app.file())];
  writeFileSync(file, entry.repeat(2000));
  expect([await app.run(), read(file)]).toEqual([CACHED, entry]);

  writeFileSync(file, `\n"full"\t`);
  truncateSync(file, 32 * 2 ** 20);
  write(app.cache, { 'notes.txt': 'mine' });
  for (let at = 0; at < 70; at++) {
    const other = join(app.cache, `${String(at).padStart(16, '0')}.plans`);
    writeFileSync(other, '');
    utimesSync(other, at, at);
  }
  expect([await app.run(), read(file)]).toEqual([PARSED, entry]);
  const names = readdirSync(app.cache).sort();
  expect([names.length, names[0], names.at(-1)]).toEqual([65, '0000000000000007.plans', 'notes.txt']);
});
