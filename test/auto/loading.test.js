import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { application, folder } from '../support/files.js';
import { node } from '../support/processes.js';
import { runApp } from './auto-app.js';
import { cost, FAIL, firstLocals, isRewritten, TELL } from './loading-app.js';

const QUICK = { FFDC_LOG: 'ffdc/', FFDC_WITHOUT: 'stalls,deaths' };
const [AS_MODULE, AS_COMMONJS] = [`export ${cost()}`, `${cost()} exports.cost = cost;`];
const NO_TYPE = { 'package.json': { name: 'shop' } };
const requiring = (path) => `const { cost } = require('${path}'); ${FAIL}`;
const importing = (path) => `import { cost } from '${path}'; ${FAIL}`;
const starting = (path) => `new (require('node:worker_threads').Worker)('${path}');`;

/** The first file of each is the main script. */
const WAYS = {
  CommonJS: { 'main.cjs': requiring('./a.cjs'), 'a.cjs': AS_COMMONJS },
  'an ES module': { 'main.js': importing('./a b.js?v=1'), 'a b.js': AS_MODULE },
  'imported CommonJS': { 'main.js': importing('./a.cjs'), 'a.cjs': AS_COMMONJS },
  'a required ES module': { 'main.cjs': requiring('./a.js'), 'a.js': AS_MODULE },
  'what a required ES module imports': {
    'main.cjs': "require('./a.js'); require('./c.js');",
    'a.js': importing('./b.js'),
    'b.js': AS_MODULE,
    'c.js': "import { cost } from './d.cjs'; try { cost('FR'); } catch (error) { console.error(error); }",
    'd.cjs': AS_COMMONJS,
  },
  'files with no type': {
    'main.js': `${cost()} ${FAIL} require('./a.js');`,
    'a.js': `${AS_MODULE} ${FAIL}`,
    ...NO_TYPE,
  },
  'a main ES module with no type': { 'main.js': `${AS_MODULE} ${FAIL}`, ...NO_TYPE },
  workers: { 'main.cjs': starting('./a.cjs') + starting('./b.js'), 'a.cjs': cost() + FAIL, 'b.js': cost() + FAIL },
};

const TYPED_WAYS = {
  'an ES module': { 'main.ts': cost(true) + FAIL },
  CommonJS: { 'main.cts': requiring('./a.cts'), 'a.cts': `${cost(true)} exports.cost = cost;` },
  'a required ES module': { 'main.cjs': requiring('./a.mts'), 'a.mts': `export ${cost(true)}` },
  // Node.js 22.18 itself fails on this one.
  ...(Number.parseInt(process.versions.node, 10) > 22 && {
    'CommonJS that a required ES module imports': {
      'main.cjs': "require('./a.js');",
      'a.js': importing('./b.cts'),
      'b.cts': `${cost(true)} exports.cost = cost;`,
    },
  }),
  'no type': {
    'main.ts': `${cost(true)} ${FAIL} import('./a.ts');`,
    'a.ts': `export ${cost(true)} ${FAIL}`,
    ...NO_TYPE,
  },
};

describe.each(['--require', '--import'])('under %s, variables come from', (flag) => {
  async function expectLocals(_, files) {
    const cwd = application(files);
    const { status, err } = await node([flag, 'ffdc/auto', Object.keys(files)[0]], { cwd, env: QUICK });
    expect(status, err).toBe(0);
    const failures = Object.values(files).join().split('console.error').length - 1;
    expect(firstLocals(join(cwd, 'ffdc'))).toMatchObject(Array(failures).fill({ country: 'FR' }));
  }
  test.each(Object.entries(WAYS))('%s', expectLocals);
  test.runIf(process.features.typescript).each(Object.entries(TYPED_WAYS))('TypeScript: %s', expectLocals);
});

describe('which files', () => {
  /** Runs the first file, which requires the others. Gives those that were rewritten. */
  async function rewrittenOf([main, ...others], files = {}, prepare = () => {}) {
    const telling = (name) => `${cost()} if (${isRewritten('cost')}) console.log('${name}');`;
    const requires = others.map((name) => `require(process.cwd() + '/${name}');`).join('');
    const texts = Object.fromEntries(others.map((name) => [name, telling(name)]));
    const cwd = application({ ...NO_TYPE, ...texts, [main]: telling(main) + requires, ...files });
    prepare(cwd);
    const { out, err } = await node(['--require', 'ffdc/auto', main], { cwd, env: QUICK });
    expect(err).toBe('');
    return out.split('\n').slice(0, -1);
  }

  test('the application’s, its bundles and its workspace packages', async () => {
    const workspace = folder({ 'index.js': `${cost()} if (${isRewritten('cost')}) console.log('workspace');` });
    const names = ['main.js', 'dist/cjs/bundle.js', 'node_modules/library/index.js'];
    const link = (cwd) => symlinkSync(workspace, join(cwd, 'node_modules/prices'));
    expect(await rewrittenOf(names, { [names[2]]: `${TELL} require('prices');` }, link)).toEqual([
      ...names.slice(0, 2),
      'false',
      'workspace',
    ]);
  });

  test('an installed program’s and its scope’s', async () => {
    const names = ['registry/main.js', '@registry/store/index.js', 'library/index.js'].map(
      (name) => `node_modules/${name}`,
    );
    expect(await rewrittenOf(names)).toEqual(names.slice(0, 2));
  });

  test('in its worker too, but not the library that runs there', async () => {
    const files = {
      'node_modules/registry/main.js': starting('./node_modules/library/worker.js'),
      'node_modules/library/worker.js': `${TELL} require('registry/job.js');`,
      'node_modules/registry/job.js': TELL,
    };
    expect(await rewrittenOf(['node_modules/registry/main.js'], files)).toEqual(['false', 'true']);
  });

  test.each([
    'node_modules/nodemon/bin/nodemon.js',
    'node_modules/@babel/node/bin.js',
    'node_modules/own-launcher/bin.js',
    '.yarn/releases/berry.cjs',
    '.cache/node/corepack/v1/pnpm/9.0.0/dist/worker.js',
    '.pnp.cjs',
  ])('not %s', async (tool) => {
    const manifest = { name: 'shop', devDependencies: { 'own-launcher': '1' } };
    expect(await rewrittenOf([tool, 'app.js'], { 'package.json': manifest })).toEqual(['app.js']);
  });

  test('not ffdc’s own, and its parser shows nowhere', async () => {
    const code = `const Module = require('node:module'), { _load } = Module, seen = [];
      Module._load = (name, ...rest) => (seen.push(name), _load(name, ...rest));
      require('./a.cjs');
      console.log(${isRewritten("require('ffdc/express').ffdcErrors ?? Object.values(require('ffdc/express'))[0]")});
      console.log(/planner|acorn/.test([...seen, ...Object.keys(require.cache)]), Symbol.for('ffdc.internals') in globalThis);`;
    const env = { ...QUICK, FFDC_CACHE: folder() };
    const { out } = await runApp(code, { main: 'main.cjs', files: { 'a.cjs': TELL }, env });
    expect(out).toBe('true\nfalse\nfalse false\n');
  });
});

describe('standing aside', () => {
  /** What `code` prints, and the lines of `ffdc status` about variables. It logs an error, so as to have a store. */
  async function outcomeOf(code, { env, ...settings } = {}) {
    const app = await runApp(`${code}; console.error(new Error('x'));`, { env: { ...QUICK, ...env }, ...settings });
    const { left } = await app.writer();
    const lines = left.filter(({ what }) => what.startsWith('locals')).map(({ what, reason }) => `${what}: ${reason}`);
    return [app.out.trim(), ...lines];
  }

  test('for a debugger', async () => {
    expect(await outcomeOf(TELL, { flags: ['--inspect=127.0.0.1:0'] })).toEqual([
      'false',
      expect.stringMatching(/^locals: .*inspect/),
    ]);
    const code = "(await import('node:inspector')).open(0, '127.0.0.1'); await import('./a.js')";
    expect(await outcomeOf(code, { files: { 'a.js': TELL } })).toEqual([
      'false',
      'locals in a.js: the inspector is open for a debugger',
    ]);
  });

  test('for a debugger, in a worker too', async () => {
    const settings = { main: 'main.cjs', files: { 'a.cjs': TELL }, flags: ['--inspect=127.0.0.1:0'], env: QUICK };
    expect((await runApp(starting('./a.cjs'), settings)).out).toBe('false\n');
  });

  test('from CommonJS that a load hook supplies', async () => {
    const files = {
      'a.cjs': '',
      'hooks.js': `export const load = (url, context, next) =>
        url.endsWith('a.cjs') ? { format: 'commonjs', source: ${JSON.stringify(TELL)}, shortCircuit: true } : next(url);`,
    };
    const code = "(await import('node:module')).register('./hooks.js', import.meta.url); await import('./a.cjs')";
    expect(await outcomeOf(code, { files })).toEqual([
      'false',
      'locals in a.cjs: it is CommonJS that a load hook supplied',
    ]);
  });

  test('for coverage', async () => {
    expect(await outcomeOf(TELL, { env: { NODE_V8_COVERAGE: folder() } })).toEqual([
      'false',
      'locals: V8 is measuring coverage',
    ]);
    const code = `const session = new (await import('node:inspector')).Session();
      session.connect(); session.post('Profiler.enable'); session.post('Profiler.startPreciseCoverage');
      await import('./a.js')`;
    expect(await outcomeOf(code, { files: { 'a.js': TELL } })).toEqual([
      'false',
      'locals in a.js: V8 is measuring coverage',
    ]);
  });

  test('for a tool that would be given our text', async () => {
    const files = {
      'tool.cjs': `const { prototype } = require('node:module'), { _compile } = prototype;
        prototype._compile = function (text, ...rest) { return _compile.call(this, text, ...rest); };`,
    };
    expect(await outcomeOf(TELL, { main: 'main.cjs', files, flags: ['--require', './tool.cjs'] })).toEqual([
      'false',
      expect.stringMatching(/^locals in main.cjs: a tool .* Preload ffdc first$/),
    ]);
  });

  test('from hundreds of files, in one line', async () => {
    const files = Object.fromEntries(Array.from({ length: 200 }, (_, at) => [`${at}.cjs`, 'let $ffdc;']));
    const code = "for (let at = 0; at < 200; at++) require('./' + at + '.cjs')";
    expect(await outcomeOf(code, { main: 'main.cjs', files })).toEqual([
      '',
      'locals in 0.cjs: it uses the name $ffdc. The same for 199 more files',
    ]);
  });

  test('from a large file, until it has been asked for once', async () => {
    const cwd = application({ 'main.js': `${TELL} ${FAIL} /* ${'x '.repeat(5e5)} */` });
    const env = { ...QUICK, FFDC_CACHE: folder() };
    const run = async (more) =>
      (await node(['--import', 'ffdc/auto', 'main.js'], { cwd, env: { ...env, ...more } })).out;
    expect([await run(), await run({ FFDC_REWRITE_LARGE: '1' }), await run()]).toEqual(['false\n', 'true\n', 'true\n']);
    expect(await outcomeOf(`/* ${'x '.repeat(5e5)} */`)).toEqual(['', expect.stringContaining('FFDC_REWRITE_LARGE=1')]);
  });

  test('but not for the size of an inline source map', async () => {
    const files = { 'a.js': `${TELL}\n//# sourceMappingURL=data:application/json;base64,${'A/+'.repeat(5e5)}` };
    expect(await outcomeOf("import './a.js'", { files })).toEqual(['true']);
  });

  test('from a file whose syntax tree would not fit', async () => {
    const settings = {
      files: { 'a.js': TELL + 'globalThis.a?.b;'.repeat(30_000) },
      flags: ['--max-old-space-size=48'],
    };
    expect(await outcomeOf("import './a.js'", settings)).toEqual([
      'false',
      'locals in a.js: there is too little free memory to rewrite it',
    ]);
  });
});
